"""The speed of the published model, as ratios within one run.

python benchmarks/published_speed.py [--mates 5]

Simulated mates with a print of about 108 minutiae and a mark of 20. Times are CPU times, except
for the threads, which need an otherwise idle machine.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import published_baseline as baseline

from fpstation.core import Settings
from fpstation.inference.chains import summarise
from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.replicates import refine
from fpstation.inference.streams import stream
from fpstation.inference.tasks import Tasks
from fpstation.inference.weighing import weigh
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import Mates, simulate

PAPER = PublishedParameters()
SETTINGS = Settings(model="published")


def seconds(
    work: Callable[[], object], repeats: int = 3, clock: Callable = time.process_time
) -> float:
    """The shortest of several runs."""
    times = []
    for _ in range(repeats):
        started = clock()
        work()
        times.append(clock() - started)
    return min(times)


def usual_mates(count: int) -> list[Mates]:
    random, found = np.random.default_rng(0), []
    while len(found) < count:
        if abs(len((mates := simulate(random, PAPER, 20)).print) - 108) <= 5:
            found.append(mates)
    return found


def sweeps_a_second(cases: list[Mates]) -> None:
    sweeps, times, effective = baseline.SWEEPS, [], []
    for print_, mark, truth in cases:
        engine, state = PublishedEngine(print_, mark, PAPER), stream(0)
        now = engine.chain(truth, state).theta, truth.copy(), state
        plain = partial(baseline.run, engine.problem, engine.prior, 0, *now, sweeps)
        tuned = partial(engine.chain(truth, state).advance, sweeps)
        traces = plain()["pairs"].astype(float), tuned().values["pairs"]
        effective.append([summarise(trace[None])[1] for trace in traces])
        times.append((seconds(plain), seconds(tuned)))
    slow, fast = sweeps / np.mean(times, axis=0)
    print(f"Sweeps a second: {fast:,.0f} against {slow:,.0f}: {fast / slow:.1f}×")
    slow, fast = np.mean(effective, axis=0) / sweeps
    print(f"  effective draws of the number of pairs, a sweep: {fast:.2f} against {slow:.2f}")


def time_to_tolerance(cases: list[Mates]) -> None:
    times, gaps, errors = [], [], []
    baseline.chib(PublishedEngine(*cases[0][:2], PAPER), cases[0].matching, stream(0))
    for print_, mark, truth in cases:
        started = time.process_time()
        plain = baseline.chib(PublishedEngine(print_, mark, PAPER), truth, stream(1))
        slow = time.process_time() - started
        tuned = partial(weigh, print_, mark, PAPER, SETTINGS)
        log10_lr, error = tuned()
        times.append((slow, seconds(tuned, repeats=1)))
        gaps.append(abs(log10_lr - plain))
        errors.append(error)
    slow, fast = np.mean(times, axis=0)
    print(f"Time to ±0.05: {1e3 * fast:.1f} ms against {slow:.2f} s: {slow / fast:.0f}×")
    print(f"  largest error {max(errors):.4f}; largest gap between the two {max(gaps):.4f}")


def two_threads(cases: list[Mates]) -> None:
    engines = [PublishedEngine(*mates[:2], PAPER) for mates in cases]

    def particles(tasks: Tasks, settings: Settings) -> None:
        for engine in engines:
            list(refine(engine, settings, tasks))

    def chains(tasks: Tasks) -> None:
        for engine, mates in zip(engines, cases, strict=True):
            four = [engine.chain(mates.matching, stream(i)) for i in range(4)]
            tasks.map(lambda chain: chain.advance(Settings.sweeps), four)

    jobs = {
        "particles, to the tolerance": partial(particles, settings=SETTINGS),
        "particles, a budget of 50,000": partial(
            particles, settings=replace(SETTINGS, tolerance=1e-12, budget=50_000)
        ),
        "four chains": chains,
    }
    with ThreadPoolExecutor(2) as pool:
        for name, job in jobs.items():
            one, two = (
                seconds(partial(job, tasks), 20, time.perf_counter)
                for tasks in (Tasks(), Tasks(pool))
            )
            print(f"Two threads against one, {name}: {one / two:.2f}×")


def ten_times_the_mark() -> None:
    """Both marks are of one print, of a finger with enough minutiae for the larger."""
    rich = replace(PAPER, rho0=250)
    print_, whole, truth = simulate(np.random.default_rng(0), rich, 200)
    figures = []
    for size in (20, 200):
        mark = whole.take(np.arange(size))
        engine = PublishedEngine(print_, mark, rich)
        replicate = partial(engine.particles, engine.first_count, stream(0))
        tracemalloc.start()
        replicate()
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        sweeps = seconds(partial(engine.chain(truth[:size], stream(0)).advance, 1000))
        whole_run = seconds(partial(weigh, print_, mark, rich, SETTINGS), 1)
        figures.append((1e3 * seconds(replicate), peak, 1e3 * sweeps, 1e3 * whole_run))
    print(f"A mark of 200 against a mark of 20, with a print of {len(print_)}:")
    names = ("a replicate, ms", "its memory, MB", "a sweep, µs", "time to ±0.05, ms")
    for name, small, large in zip(names, *figures, strict=True):
        print(f"  {name}: {large:.1f} against {small:.1f}: {large / small:.1f}×")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mates", type=int, default=5)
    cases = usual_mates(parser.parse_args().mates)
    sweeps_a_second(cases)
    time_to_tolerance(cases)
    two_threads(cases)
    ten_times_the_mark()


if __name__ == "__main__":
    main()
