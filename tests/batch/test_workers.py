import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from fpstation.batch.workers import FEW_PAIRS, start_threads, start_workers
from fpstation.core.cores import cores
from fpstation.imaging.networks.graph import Graph
from fpstation.imaging.networks.runtime import Network, _runtime


@pytest.fixture
def network_threads(monkeypatch):
    """A function that makes a network, and says how many threads it asked for, of eight cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(_runtime(), "InferenceSession", lambda _, options, providers: options)
    graph = Graph()
    model = graph.model(1, graph.add("Relu", "input"))
    return lambda: Network(model, bool)._session.intra_op_num_threads


def test_a_network_keeps_to_the_cores_that_the_process_may_use(network_threads):
    with ThreadPoolExecutor(1) as thread:
        assert network_threads() == thread.submit(network_threads).result() == 8


@pytest.mark.parametrize(
    ("tasks", "jobs", "width", "each"),
    [(1, None, 1, 8), (1, 3, 1, 3), (3, None, 3, 2), (50, 1, 1, 1), (50, 99, 8, 1)],
)
def test_workers_share_the_jobs_among_their_networks(network_threads, tasks, jobs, width, each):
    with start_threads(tasks, jobs) as workers:
        assert (workers.width, workers.executor.submit(network_threads).result()) == (width, each)
    assert cores() == 8


def test_a_worker_process_keeps_to_one_core():
    with start_workers(FEW_PAIRS + 1) as workers:
        assert workers.executor.submit(cores).result() == 1
