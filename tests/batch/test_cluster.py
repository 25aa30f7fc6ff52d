import socket
import sys

import psutil
import pytest
from distributed import Client, LocalCluster

from fpstation.batch import workers
from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.run import score_list
from fpstation.batch.scoring import BatchPlan, Watch
from fpstation.cli.main import main
from fpstation.core import FpstationError, Settings
from fpstation.models.parameter_file import default_parameters
from tests.validation.known_source import make_fingers, read_rows, write_list

JOB = ScoringRecipe(default_parameters("elastic"), Settings())


def loopback_cluster(folder, **options):
    return LocalCluster(
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(folder),
        **options,
    )


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with loopback_cluster(tmp_path_factory.mktemp("dask"), n_workers=2) as started:
        yield started


@pytest.fixture
def pairs(tmp_path):
    return write_list(tmp_path / "pairs.csv", make_fingers(tmp_path, 14))


def without_seconds(path):
    return [row | {"seconds": ""} for row in read_rows(path)]


def test_scores_are_identical_although_a_worker_is_killed(cluster, pairs):
    score_list(pairs, pairs.with_name("here.csv"), BatchPlan(recipe=JOB, jobs=1), None, Watch())
    killed = []
    with Client(cluster, set_as_default=False) as client:

        def kill_a_busy_worker(stage, done, total):
            busy = {address for address, tasks in client.processing().items() if tasks}
            for nanny in cluster.workers.values():
                if done >= 10 and not killed and nanny.worker_address in busy:
                    psutil.Process(nanny.pid).kill()
                    killed.append(done)

        plan = BatchPlan(recipe=JOB, scheduler=cluster.scheduler_address)
        score_list(pairs, pairs.with_name("there.csv"), plan, None, Watch(kill_a_busy_worker))
    assert killed[0] < 196
    assert without_seconds(pairs.with_name("there.csv")) == without_seconds(
        pairs.with_name("here.csv")
    )


def test_validate_gives_the_same_calibration_on_a_cluster(cluster, tmp_path):
    pairs = write_list(tmp_path / "pairs.csv", make_fingers(tmp_path, 4))
    for name, flags in (("here", []), ("there", ["--scheduler", cluster.scheduler_address])):
        assert main(["validate", str(pairs), "--out", str(tmp_path / name), *flags]) == 0
    here, there = ((tmp_path / name / "calibration.json").read_text() for name in ("here", "there"))
    assert here == there


def test_losing_the_scheduler_is_an_error_and_keeps_the_scores(pairs, tmp_path):
    out, seen = pairs.with_name("s.csv"), []
    with loopback_cluster(tmp_path, n_workers=1, processes=False, protocol="tcp://") as doomed:

        def close_it(stage, done, total):
            if done >= 6 and not seen:
                seen.append(done)
                doomed.close()

        plan = BatchPlan(recipe=JOB, scheduler=doomed.scheduler_address)
        with pytest.raises(FpstationError, match="The workers stopped"):
            score_list(pairs, out, plan, None, Watch(close_it))
    assert score_list(pairs, out, BatchPlan(recipe=JOB), None, Watch()).resumed >= seen[0]


def test_a_worker_of_another_version_is_refused(cluster, pairs):
    job = ScoringRecipe(JOB.parameters, JOB.settings, version="0.0.1")
    plan = BatchPlan(recipe=job, scheduler=cluster.scheduler_address)
    with pytest.raises(FpstationError, match="same version"):
        score_list(pairs, pairs.with_name("s.csv"), plan, None, Watch())


def test_no_scheduler_is_a_clear_error(pairs, monkeypatch, capsys):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        flags = ["--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}"]
        command = ["batch", str(pairs), "--out", str(pairs.with_name("s.csv")), *flags]
        assert main(command) == 2
        assert "no Dask scheduler answers" in capsys.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main(command) == 2
        assert "[cluster]" in capsys.readouterr().err
