"""`simulate` on the Castelletti model: one run, and sweeps over the start."""

import tracemalloc
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from benchmarks.measure import (
    ACCURACY,
    Row,
    cpu_seconds,
    duration,
    loosest_tolerances,
    relative_error,
)
from benchmarks.peers import roadrunner_peer, scipy_peer
from pedilib.inputs import Array
from pedilib.papers.castelletti2019 import LIVE, PRINTED, START, VALUES
from pedilib.solvers.events import Pulse
from pedilib.solvers.ode import simulate

KILL = {"U": 0.1} | dict.fromkeys(LIVE, 0.8)
SPLIT = {"N": 0.6, "W": 0.05, "M": 0.15, "W_B": 0.2}  # of the live lice in a sweep's starts
SWEEP_TIMES = np.arange(0.0, 36, 7)
SWEEP_PULSES = [Pulse(day, KILL) for day in (7, 14, 21)]
SAMPLE = 50  # starts on which the peers' loops are timed and every error is checked


def one_run() -> Iterator[Row]:
    starts = np.array([[START.get(state, 0.0) for state in PRINTED.states]], dtype=float)
    pulses = [Pulse(day, KILL) for day in (21, 28, 35)]
    targets = {"RK45": 8, "odeint": 1, "libroadrunner": None}
    yield from _compare("One run, 3 pulses, 49 days", starts, np.arange(50.0), pulses, targets, 50)


def sweeps() -> Iterator[Row]:
    starts, targets = _plane(101, 101), {"odeint": 20, "libroadrunner": 5}
    yield from _compare("101 × 101, 3 pulses", starts, SWEEP_TIMES, SWEEP_PULSES, targets, 5)
    yield from _compare(
        "101 × 101, stiff, 120 days", starts, np.arange(0.0, 121, 30), [], targets, 3
    )


def ten_times_the_starts() -> Iterator[Row]:
    works = [partial(_ours, _plane(rows, 101), SWEEP_TIMES, SWEEP_PULSES) for rows in (101, 1010)]
    small, large = cpu_seconds(*works, repeats=2)
    measured = f"{large / small:.1f} times ({duration(small)} to {duration(large)})"
    yield Row("10 times the starts: time", measured, "at most 12 times", large <= 12 * small)
    peaks = []
    for work in works:
        tracemalloc.start()
        work()
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    small, large = peaks
    measured = f"{large / small:.1f} times ({small:.1f} MB to {large:.1f} MB)"
    yield Row("10 times the starts: peak memory", measured, "at most 12 times", large <= 12 * small)


def _plane(rows: int, columns: int) -> Array:
    eggs, live = np.meshgrid(np.linspace(0, 100, rows), np.linspace(0, 100, columns), indexing="ij")
    counts = {"U": eggs} | {state: share * live for state, share in SPLIT.items()}
    return np.column_stack([counts[state].ravel() for state in PRINTED.states])


def _ours(starts: Array, times: Array, pulses: Sequence[Pulse], rtol: float = 1e-6) -> Array:
    columns = starts.T if len(starts) > 1 else starts[0].tolist()
    start = dict(zip(PRINTED.states, columns, strict=True))
    run = simulate(PRINTED, VALUES, start, times, pulses, rtol=rtol)
    return np.dstack([run[state] for state in run.states])


def _compare(
    case: str,
    starts: Array,
    times: Array,
    pulses: Sequence[Pulse],
    targets: Mapping[str, int | None],
    repeats: int,
) -> Iterator[Row]:
    chosen = np.random.default_rng(0).permutation(len(starts))[:SAMPLE]
    sample, ours = starts[chosen], partial(_ours, starts, times, pulses)
    reference = scipy_peer("odeint", times, pulses)(sample, 1e-12, 1e-20)
    errors = {1e-6: relative_error(ours()[chosen], reference)}
    for loosest in 10 ** np.arange(-3, -6.1, -0.5):
        errors[loosest] = relative_error(ours(loosest)[chosen], reference)
        if errors[loosest] <= ACCURACY:
            break
    works, notes = [partial(ours, loosest), ours], []
    for name in targets:
        make = roadrunner_peer if name == "libroadrunner" else partial(scipy_peer, name)
        peer = partial(make(times, pulses), sample)
        rtol, atol, error = loosest_tolerances(peer, reference)
        works.append(partial(peer, rtol, atol))
        notes.append(f"rtol {rtol:.0e}, atol {atol:.0e}, error {error:.0e}")
    tuned, default, *others = cpu_seconds(*works, repeats=repeats)
    yield Row(
        f"{case}: pedilib",
        f"{duration(tuned)} (rtol {loosest:.0e}, error {errors[loosest]:.0e});"
        f" by default {duration(default)} (error {errors[1e-6]:.0e})",
        "error within 1e-6",
        max(errors[loosest], errors[1e-6]) <= ACCURACY,
    )
    for (name, target), seconds, note in zip(targets.items(), others, notes, strict=True):
        theirs = seconds * len(starts) / len(sample)
        measured = (
            f"{theirs / tuned:.3g} times as fast, and {theirs / default:.3g} by default"
            f" ({duration(theirs)}; {note})"
        )
        goal = (f"at least {target}", theirs / tuned >= target) if target else ("", None)
        yield Row(f"{case}: against {name}", measured, *goal)
