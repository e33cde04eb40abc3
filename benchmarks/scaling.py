"""Time and memory of ibtools on large tables."""

import resource
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

import ibtools as ib

from .measure import peak_megabytes, timed, within
from .peers import random_tables


def _cubic(rows: int, columns: int) -> ib.Joint:
    return ib.examples.noisy_function(lambda x: x**3, 0.3, x_bins=rows, y_bins=columns)


def _tables(rows: int, columns: int) -> dict[str, ib.Joint]:
    drawn = {name: ib.Joint(table) for name, table in random_tables(rows, columns, 0).items()}
    return {"noisy cubic": _cubic(rows, columns), **drawn}


def _cost(work: Callable[[], object], repeats: int = 3) -> tuple[float, float]:
    return timed(work, repeats)[0], peak_megabytes(work)


def more_rows() -> Iterator[str]:
    """onset, and solve at 1.5 β_c, from 200×50 to 2000×50."""
    small, large = _tables(200, 50), _tables(2000, 50)
    for name in small:
        joints = small[name], large[name]
        solves = [partial(ib.solve, joint, 1.5 * ib.onset(joint).beta_c) for joint in joints]
        onsets = [partial(ib.onset, joint) for joint in joints]
        for what, works in (("onset", onsets), ("solve", solves)):
            (time0, memory0), (time1, memory1) = map(_cost, works)
            yield (
                f"{name}, {what}: {time0:.3f} s to {time1:.3f} s (×{time1 / time0:.1f}), "
                f"{memory0:.1f} MB to {memory1:.1f} MB (×{memory1 / memory0:.1f})"
            )
        yield f"{name}: " + " to ".join(
            f"{len(s.qz)} symbols with gap {s.gap:.0e}" for s in (work() for work in solves)
        )


def large_tables() -> Iterator[str]:
    """solve on a 200×200 noisy function, and onset on 2000×500."""
    line = ib.examples.noisy_function(lambda x: x, 0.05, x_bins=200, y_bins=200)
    functions = {"noisy cubic": _cubic(200, 200), "line with little noise": line}
    for (name, joint), factor in product(functions.items(), (1.5, 5, 50)):
        work = partial(ib.solve, joint, factor * ib.onset(joint).beta_c)
        (seconds, s), memory = timed(work, 1), peak_megabytes(work)
        yield (
            f"solve, {name}, at {factor} β_c: {seconds:.2f} s, {memory:.0f} MB, "
            f"{len(s.qz)} symbols, gap {s.gap:.0e}"
        )
    for name, joint in _tables(2000, 500).items():
        seconds, memory = _cost(partial(ib.onset, joint), repeats=1)
        yield f"onset, {name}: {seconds:.1f} s, {memory:.0f} MB"


def _both(joint: ib.Joint) -> str:
    """onset, then solve at 1.5 β_c, once each."""
    first, o = timed(partial(ib.onset, joint), 1)
    with warnings.catch_warnings(action="ignore", category=ib.ConvergenceWarning):
        second, s = timed(partial(ib.solve, joint, 1.5 * o.beta_c), 1)
    return f"onset {first:.1f} s, solve {second:.1f} s, {len(s.qz)} symbols, gap {s.gap:.0e}"


def word_counts() -> Iterator[str]:
    """onset, and solve at 1.5 β_c, on a million uses of 20,000 words in 60 texts, by Zipf's law."""
    rng, frequency = np.random.default_rng(0), 1 / np.arange(1, 20_001)
    topics, words = rng.dirichlet(np.full(60, 0.5), 8), rng.dirichlet(np.full(8, 0.3), 20_000)
    profiles = {"eight topics": words @ topics}
    for name, evenness in (("bursty", 0.3), ("even", 2)):
        profiles[f"{name} profiles of their own"] = rng.dirichlet(np.full(60, evenness), 20_000)
    for name, profile in profiles.items():
        counts = rng.poisson(1e6 * frequency[:, None] / frequency.sum() * profile)
        yield f"{name}: {_both(ib.Joint(counts / counts.sum()))}"


def _capped(shape: tuple[int, int]) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))
    line = _both(ib.Joint(np.random.default_rng(0).random(shape)))
    return f"{line}, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB"


def largest_tables() -> Iterator[str]:
    """The same on the largest tables, with uniform cells, each in a process that may use 4 GB."""
    shapes = [(2, 5_000_000), (9, 1_000_000), (5_000_000, 2), (3000, 3000), (20_000, 50)]
    for n, m in [*shapes, (500_000, 9)]:
        yield f"{n}×{m}: {within(1800, partial(_capped, (n, m)))}"
