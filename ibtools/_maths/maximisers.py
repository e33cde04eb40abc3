"""Search the simplex for every r(x) that attains η_KL."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls
from scipy.special import logit

from .._base.checks import MAX_CELLS, Array
from .._table.joint import Joint
from .numerics import batch_size, climb, in_batches, normalised_exp, shortlist
from .ratio import EDGE, Posteriors, finish, quick_step
from .reduced import TINY, Reduced

TIE = 1e-11
"""Ratios this close, relatively, are equal. Summits that a symmetry ties agree far better."""
LEVEL = TIE / 100
"""A ratio this close to ρ² is on a flat stretch, and Newton's method has nothing to climb."""
REPEATED = 1e-9
"""Singular values this close, relatively, are one repeated value."""
SETTLED = 1e-7
"""A climb that gains less than this share of the best ratio is ready for Newton's method."""
CONTENDER = 2e-3
"""A climb that ends within this share of the best ratio may still win once it is finished."""
SAME_HILL, SAME_SUMMIT = 1e-3, 1e-5
"""Two points are one if their squared Hellinger distance is this share of their distance from p:
the first before Newton's method, the second after it."""
NEAR_P = 0.02
"""A point with a typical |r/p − 1| below this, and a ratio of ρ², is only the limit at r = p."""
MIXED = 1e-9
"""A maximiser that others reproduce with this residual is a mixture of them."""
SCAN = 0.02
"""The widest gap, in Hellinger distance, between neighbours in the scan of a binary table."""
MAX_SCANNED, POOL = 20_000, 0.003
"""A longer binary table is scanned in pools, whose distances from its ends agree to this share."""
MAX_ROWS = 200
"""At most this many rows serve as starts, which keeps the search linear in the table's size."""
WORK = 4_000_000
"""Fewer do on a table so tall or wide that they would have more cells than this. Its other side is
then short, and its columns and singular functions reach most of it."""


def maximisers(table: Reduced) -> tuple[float, Posteriors, bool]:
    """η_KL, the distinct r ≠ p that attain it, and whether its limit at r = p attains it too."""
    if len(table.blocks) > 1:  # Only an r that is a mixture of whole blocks loses nothing.
        return 1.0, Posteriors(table, EDGE * (1 - table.blocks)), True
    rho = table.spectrum[0]
    limit = float(rho[0] ** 2) if rho.size else 0.0
    binary = min(table.p.shape) == 2
    found = _peaks(table, _tilt_peaks(table) if binary else _starts(table, MAX_ROWS, 24), limit)
    repeated = rho.size > 1 and rho[1] > rho[0] * (1 - REPEATED)
    if not binary and (repeated or len(found.ratio) > 1):
        # A symmetry, so look harder: the slope needs every maximiser.
        rows = MAX_ROWS * (10 if len(found.r) > 8 else 1)
        found = _peaks(table, chain([found.logits], _starts(table, rows, 150)), limit)
    eta = float(found.ratio.max(initial=limit))
    at_limit = eta <= limit * (1 + TIE)
    return min(eta, 1.0), _outermost(found) if at_limit else found, at_limit


def _outermost(points: Posteriors) -> Posteriors:
    """Where the ratio is flat, leave out the maximisers that only mix others with p."""
    kept: list[int] = []
    for i in np.argsort(-points.d_x, kind="stable"):
        if nnls(np.column_stack([points.table.px, *points.r[kept]]), points.r[i])[1] > MIXED:
            kept.append(i)
    return Posteriors(points.table, points.logits[kept])


def _peaks(table: Reduced, starts: Iterable[Array], limit: float) -> Posteriors:
    """Climb from each start, and keep the distinct summits that tie for the top."""
    top, most = limit, MAX_CELLS // table.width  # No optimum needs more maximisers than this.

    def step(exponent: Array) -> tuple[Array, Array, Array]:
        if table.large and not table.weak:
            return quick_step(table, exponent)
        point = Posteriors(table, (table.channel @ exponent.T).T)
        return point.ratio, point.exponent, point.d

    def unfinished(ratio: Array, gain: Array, *_: Array) -> NDArray[np.bool_]:
        nonlocal top
        top = max(top, float(ratio.max()))
        return gain > SETTLED * top + (top - ratio) / 100

    def contenders(logits: Array) -> Array:
        ends = Posteriors(table, logits)
        return _distinct(ends, ends.ratio > top * (1 - CONTENDER), SAME_HILL)[:most]

    hills = level = np.zeros((0, len(table.px)))
    for logits in _regrouped(starts, batch_size(table.width)):
        start = Posteriors(table, logits)
        level = np.vstack([level, start.logits[start.ratio >= limit * (1 - LEVEL)]])[:most]
        _, exponent = climb(step, start.exponent, unfinished, cycles=25)
        hills = np.vstack([hills, exponent @ table.channel.T])
        if len(hills) > most:
            hills = contenders(hills)
    ends = Posteriors(table, contenders(hills))
    # Most of those still below the limit are creeping towards p, so only the best few go on.
    hopeful = ends.ratio > limit * (1 + LEVEL)
    flat = not hopeful.any()
    hopeful[np.flatnonzero(ends.ratio < limit * (1 - LEVEL))[:6]] = True
    summits = ends.logits.copy()
    for i in np.flatnonzero(hopeful):
        summits[i] = finish(Posteriors(table, summits[i : i + 1]), limit).logits[0]
    # On a flat ratio, climbing only makes a start drift.
    ends = Posteriors(table, np.vstack([summits, level]) if flat else summits)
    eta = ends.ratio.max(initial=limit)
    tied = ends.ratio >= eta * (1 - TIE)
    if eta <= limit * (1 + TIE):
        tied &= ends.reach > NEAR_P
    return Posteriors(table, _distinct(ends, tied, SAME_SUMMIT))


def _regrouped(stacks: Iterable[Array], size: int) -> Iterator[Array]:
    """The same rows, in stacks of `size`."""
    waiting: list[Array] = []
    for stack in stacks:
        waiting.append(stack)
        if sum(map(len, waiting)) > size:
            rows = np.vstack(waiting)
            *full, rest = np.split(rows, range(size, len(rows), size))
            yield from full
            waiting = [rest]
    yield np.vstack(waiting)


def _distinct(points: Posteriors, among: NDArray[np.bool_], closeness: float) -> Array:
    """The logits of some of the points, best first, less those all but equal to a better one."""
    away = np.sqrt(points.r) - np.sqrt(points.table.px)
    size = np.vecdot(away, away)
    free, kept = among.copy(), []
    for i in np.argsort(-points.ratio, kind="stable"):
        if free[i]:
            kept.append(i)
            free &= size + size[i] - 2 * away @ away[i] > closeness * size[i]
    return points.logits[kept]


def _tilt_peaks(table: Reduced) -> Iterator[Array]:
    """Scan the one-parameter family that holds every maximiser when X or Y is binary.

    With binary Y, D_Y depends on r only through the mean of p(y₁|x), and the r of least D_X with
    a given mean is an exponential tilt of p(x). With binary X every r is such a tilt.
    """
    coarse = _pooled(table) if table.width > MAX_SCANNED else table
    f, rough = (_along(each, int(np.argmin(table.py))) for each in (table, coarse))
    steepest = min(-EDGE / np.diff(np.unique(rough)).min(), 1e14)
    for side, scanned in ((f - 1, rough - 1), (-f, -rough)):
        for tilt in _peaks_along(coarse, scanned, np.geomspace(1e-4, steepest, 120)):
            yield tilt * side[None]


def _along(table: Reduced, column: int) -> Array:
    """The f(x) along which to tilt, from 0 to 1. The lighter column gives it more digits."""
    if len(table.px) == 2:
        return np.array([0.0, 1.0])
    f = table.contrast[:, column]
    return (f - f.min()) / np.ptp(f)


def _pooled(table: Reduced) -> Reduced:
    """Add up neighbours on the long side, more finely towards the ends, where steep tilts look."""
    p = table.p if len(table.py) == 2 else table.p.T
    share = p[:, np.argmin(p.sum(axis=0))] / p.sum(axis=1)
    _, pool = np.unique(
        np.round(logit((share - share.min()) / np.ptp(share)) / POOL), return_inverse=True
    )
    pooled = np.stack([np.bincount(pool, column) for column in p.T])
    return Reduced(Joint(pooled.T if len(table.py) == 2 else pooled))


def _peaks_along(table: Reduced, side: Array, tilts: Array) -> Array:
    """The tilts at which the ratio peaks, once they have been made fine enough."""
    log_px = np.log(table.px)

    def distance(low: Array, high: Array) -> tuple[Array]:
        logits = np.concatenate([low, (low + high) / 2, high])[:, None] * side + log_px
        a, middle, b = normalised_exp(logits)[1].reshape(3, -1)
        return (np.sqrt(2 * np.abs(np.expm1(middle - (a + b) / 2))),)  # Hellinger's.

    low, high = tilts[:-1], tilts[1:]
    for _ in range(12):
        wide = in_batches(distance, 3 * len(side), low, high)[0] > SCAN
        if not wide.any():
            break
        middle = np.sqrt(low * high)[wide]
        low, high = np.append(low[wide], middle), np.append(middle, high[wide])
        tilts = np.union1d(tilts, middle)
    (ratio,) = in_batches(
        lambda t: (Posteriors(table, t * side).ratio,), table.width, tilts[:, None]
    )
    ratio = np.pad(ratio, 1)
    peak = (ratio[1:-1] > ratio[:-2]) & (ratio[1:-1] >= ratio[2:])
    peak[-1] = True
    return tilts[peak]


def _starts(table: Reduced, most: int, count: int) -> Iterator[Array]:
    """Logits of the starts, a family at a time.

    They are up to `most` rows, some columns, tilts along the singular functions, and `count` each
    of random tilts and random points.
    """
    rng = np.random.default_rng(count)
    n, m = table.p.shape
    afford = max(WORK // table.width, 4)
    columns = min(most // 4, max(afford, min(n, m)))
    most, count = min(most, afford * most // MAX_ROWS), min(count, afford // 2)
    log_px = np.log(table.px)
    rows = np.argsort(table.row_divergence / np.minimum(log_px, -1e-16))
    if n > most:  # Those with the highest ratio on their own, and a sample of the rest.
        rows = shortlist(rows, most, rng)
    parts = np.split(rows, range(afford, len(rows), afford))
    yield from (np.where(np.arange(n) == part[:, None], 0.0, EDGE) for part in parts)
    halfway = rows[: min(most // 4, afford), None]
    yield np.where(np.arange(n) == halfway, np.logaddexp(-log_px[halfway], 0.0), 0.0)
    yield np.log(np.maximum(table.channel.T[rng.permutation(m)[:columns]], TINY))
    f = table.spectrum[1][:8]
    yield from (push * f[:1] for push in (-0.03, 0.03))
    yield from (push * f[:4] for push in (-3, -1, -0.3, 0.3, 1, 3))
    blends = rng.normal(size=(count, len(f))) * rng.random((count, len(f))) ** 3 @ f
    blends /= np.sqrt(blends**2 @ table.px + TINY)[:, None]
    yield blends * np.geomspace(0.3, 3, count)[:, None]
    yield np.log(rng.random((count, n))) * np.geomspace(1, n, count)[:, None] - log_px
