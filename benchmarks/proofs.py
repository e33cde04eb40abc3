"""Time that the proofs and the hard clusters take."""

import warnings
from collections.abc import Iterator
from functools import partial

import ibtools as ib

from .measure import timed
from .peers import random_tables

SHAPES = [(4, 4), (50, 3), (4, 200), (5, 5), (12, 5), (200, 4), (2000, 4), (100, 5)]
SHAPES += [(6, 6), (8, 8)]


def _random(rows: int, columns: int) -> ib.Joint:
    return ib.Joint(random_tables(rows, columns, 0)["exponential"])


def certificates() -> Iterator[str]:
    """certify_onset, and certify at 1.5 β_c and 5 β_c, with the default budget."""
    tables = {"Caithness": ib.examples.caithness()}
    tables |= {f"{n}×{m}": _random(n, m) for n, m in SHAPES}
    for name, joint in tables.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ib.ConvergenceWarning)
            seconds, onset = timed(partial(ib.certify_onset, joint), 1)
            parts = [f"β_c to {onset.high / onset.low - 1:.0e} in {seconds:.2f} s"]
            for factor in (1.5, 5):
                best = ib.solve(joint, factor * onset.high)
                seconds, proof = timed(partial(ib.certify, joint, best), 1)
                parts.append(f"gap {proof.gap:.0e} in {seconds:.2f} s")
        yield f"{name}: {'; '.join(parts)}"


def hard_clusters() -> Iterator[str]:
    """cluster, into ten clusters, by each of its three methods."""
    for n, m in [(100_000, 2), (14, 8), (2000, 60)]:
        seconds, found = timed(partial(ib.cluster, _random(n, m), 10), 1)
        yield f"{n}×{m}: {seconds:.2f} s, {'exact' if found.exhaustive else 'a search'}"
