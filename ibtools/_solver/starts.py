"""The decoders from which the search climbs."""

import math

import numpy as np
from numpy.typing import NDArray

from .._base.checks import MAX_CELLS, Array
from .._maths.numerics import BATCH, in_batches, normalised_exp, shortlist
from .._maths.reduced import NEGLIGIBLE, TINY
from .mixture import Mixture
from .stability import Modes

MAX_ROWS, PER_SYMBOL = 200, 3
"""At most this many rows serve as starts, or so many for each symbol of a full encoder. With one
for each, summits of random tables were lost."""
FEW_ROWS = 12
"""This many of them get several starts each, which costs next to nothing."""
RIPE = 0.05
"""A symbol is about to split if βρ² is this near 1, in units of β − 1 where that is less."""
TILTS = (-0.6, -0.2, 0.2, 0.6)
"""A faint summit may then stand beside it, about this many standard deviations away."""
POOL, GROUP, STEPS = 20_000, 16, 12
"""Up to so many rows each take a few steps among the rows most like them."""
HOPEFUL, KNOWN, MOST = -0.1, 0.02, 2000
"""Those that reach this score, at a squared Hellinger distance of KNOWN/β or more from every
symbol, give up to so many starts."""


def starts(mixture: Mixture, modes: Modes) -> Array:
    """The θ of the decoders to climb from, one a row."""
    table = mixture.table
    # A row's part in any score is at most what it would score with a symbol of its own.
    alone = np.log(table.px) + mixture.beta * table.row_divergence - mixture.log_norm
    rows = np.argsort(-alone)
    most = MAX_ROWS if mixture.thin else max(MAX_ROWS, PER_SYMBOL * len(mixture.q))
    parts = [*_near_rows(mixture, rows, most), _between(mixture, most), *_beside(mixture, modes)]
    if len(rows) > 2 * most and (pool := min(np.count_nonzero(alone > -math.log(GROUP)), POOL)):
        parts.append(_small_groups(mixture, rows[: max(pool, GROUP)]))
    d = np.concatenate(parts)
    d /= d.sum(axis=1, keepdims=True)
    return np.log(np.maximum(d, TINY, out=d) / table.py, out=d)


def _near_rows(mixture: Mixture, rows: NDArray[np.intp], most: int) -> list[Array]:
    """On the way from the symbols that serve a row to that row alone."""
    table = mixture.table
    if len(rows) > most:
        rows = shortlist(rows, most, np.random.default_rng(len(mixture.q)))
    own, served = table.channel[rows], mixture.encoder[:, rows].T @ mixture.d
    few = slice(min(FEW_ROWS, MAX_CELLS // (3 * len(table.py))))
    # A decoder with a zero keeps it, so the row itself is a start too.
    more = [share * own[few] + (1 - share) * served[few] for share in (0.3, 0.7, 1.0)]
    return [0.99 * own + 0.01 * served, *more]


def _between(mixture: Mixture, most: int) -> Array:
    """Halfway between the symbols that share the most rows: a broad symbol may lie among them."""
    q, shared = mixture.q, mixture.r @ mixture.encoder.T
    a, b = shared.nonzero()
    share = np.where(a < b, shared[a, b] * (1 + q[a] / q[b]), 0.0)
    pairs = np.argsort(-share)[: min(len(q) + 8, np.count_nonzero(share), most)]
    return mixture.d[a[pairs]] + mixture.d[b[pairs]]


def _beside(mixture: Mixture, modes: Modes) -> list[Array]:
    """Either way along each symbol's softest direction, if it is about to split."""
    ripe = np.argsort(-modes.strength)[: min(FEW_ROWS, MAX_CELLS // (12 * len(mixture.table.py)))]
    ripe = ripe[modes.strength[ripe] > 1 - RIPE * min(mixture.beta - 1, 1)]
    d, g = mixture.d[modes.symbols[ripe]], modes.g[ripe] / mixture.beta
    return [d * np.exp(np.clip(tilt * g, -30, 30)) for tilt in TILTS if ripe.size]


def _small_groups(mixture: Mixture, rows: NDArray[np.intp]) -> Array:
    """Where symbols serve a handful of rows each, any handful may be the one that lacks a symbol.

    So each of these rows climbs the score, summed over the rows most like it alone, which is cheap.
    """
    table = mixture.table
    channel, offset = table.channel[rows], mixture.log_a[rows]
    roots, symbols = np.sqrt(channel, dtype=np.float32), np.sqrt(mixture.d.T, dtype=np.float32)

    def climbed(own: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        likeness, each = roots[own] @ roots.T, np.arange(len(own))
        near = np.empty((len(own), GROUP), dtype=np.intp)
        for place in near.T:  # Counts give many ties, on which `argpartition` is ten times slower.
            place[:] = likeness.argmax(axis=1)
            likeness[each, place] = -1
        block = channel[near]
        d = 0.8 * channel[own] + 0.2 * block.mean(axis=1)
        for _ in range(STEPS):
            exponent = mixture.beta * np.log(np.maximum(d, NEGLIGIBLE) / table.py)
            r, score = normalised_exp(np.vecdot(block, exponent[:, None]) + offset[near])
            d = (r[:, None] @ block)[:, 0]
        (new,) = (score > HOPEFUL).nonzero()
        overlap = (np.sqrt(d[new], dtype=np.float32) @ symbols).max(axis=1)
        new = new[overlap < 1 - KNOWN / mixture.beta]
        return score[new], d[new], near[new, r[new].argmax(axis=1)]

    width = len(rows) + GROUP * len(table.py)
    score, d, leader = in_batches(climbed, width, np.arange(len(rows)), cells=8 * BATCH)
    order = np.argsort(-score)  # Of the groups that one row leads, the best is enough.
    return d[order[np.sort(np.unique(leader[order], return_index=True)[1])[:MOST]]]
