"""Search for the decoder that a mixture most lacks.

The score of a decoder d = p exp θ is

    c(d) = ln Σ_x p(x) exp(β Σ_y p(y|x) θ(y)) / N(x).

A positive score means that adding d lowers the loss, and the highest score is the gap. This is the
bound on which Wang (2007) stops his fit of a mixing distribution; the solver appendix proves it.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import MAX_CELLS, Array
from .._maths.numerics import MOST_CELLS, Step, batch_size, climb, in_batches, normalised_exp
from .._maths.reduced import NEGLIGIBLE
from .mixture import Mixture
from .sparse import dense, thinned
from .stability import SOFT, Modes
from .starts import starts

BASIN = 0.3
"""A climb this near a symbol, in standard deviations per unit of margin, has come home."""
BOWL, ROUND = 0.02, 0.25
"""So has one within a squared Hellinger distance of BOWL/β, if its slope towards the symbol is that
of a paraboloid, to this share. At 0.06 a summit of a colour palette was lost."""
CROWD = 0.25
"""A climb follows a higher one, and can stop, if their squared Hellinger distance is this share of
its distance from the nearest symbol. At 0.6 summits of a colour palette were lost."""
PATIENCE = 100
"""A climb stops if at its present pace it would take this many cycles to gain its own |score|.
At 30 a summit of a colour palette was lost."""
LEVEL = 1e-12
"""It also stops on gaining less than this, a thousandth of the gap allowed."""
SINGLE = 1e-6
"""The error of a score in single precision, per unit of β."""
FAINT = -45.0
"""There a logarithm of a posterior is held above this, since underflow is slow."""
CLEAR = 1e-3
"""A score so high that the search need not go on to the very top."""
SAME = 1e-14
"""Squared Hellinger distances this small are rounding."""


def search(mixture: Mixture, modes: Modes, enough: float = np.inf) -> tuple[float, Array]:
    """Climb c from many starts. Returns the gap, and the θ of the summits higher than `enough`.

    If a summit is clearly higher than `enough` the search ends early, with only part of the gap.
    """
    table, beta = mixture.table, mixture.beta
    # Each symbol is itself a summit, of height zero, with a basin that narrows as it nears a split.
    # Near β = 1 every term of c is of order β − 1, so that is the unit of the margin 1 − βρ².
    margin = np.full(len(mixture.q), 1 - SOFT)
    margin[modes.symbols] = np.clip((1 - modes.strength) / min(beta - 1, 1), 0.0, 1 - SOFT)
    roots, basin = np.sqrt(mixture.d), 1 - (BASIN * margin[:, None]) ** 2 / (8 * beta)

    def unfinished(
        floor: float, score: Array, gain: Array, theta: Array, d: Array
    ) -> NDArray[np.bool_]:
        root = np.sqrt(d)
        overlap, best = roots @ root.T, score if mixture.thin else score.max()
        going = (gain > floor + np.abs(score) / PATIENCE) & (best < enough + CLEAR)
        going &= (overlap <= basin).all(axis=0) | (score >= 0)
        if not going.any():
            return going
        home, nearness = overlap.argmax(axis=0), overlap.max(axis=0)
        slope = beta * np.vecdot(d - table.py * np.exp(theta), mixture.theta[home] - theta)
        going &= (nearness < 1 - BOWL / beta) | (np.abs(slope / 2 + score) >= -ROUND * score)
        if table.large:
            near = root @ root.T > 1 - CROWD * (1 - nearness) + SAME
            going &= ~(near & (score[:, None] > score)).any(axis=0)
        return going

    def climbed(theta: Array, floor: float, *, short: bool) -> tuple[Array, Array]:
        step = _step(mixture, short=short)
        step = partial(in_batches, step, len(table.px)) if table.large else step
        return climb(step, theta, partial(unfinished, floor), cycles=40)

    def summits(theta: Array) -> tuple[Array, Array]:
        floor, error = LEVEL + mixture.noise, SINGLE * beta
        if not table.allows_single(beta):
            return climbed(theta, floor, short=False)
        # A quick first pass leaves to the second only the climbs that its error could have stopped.
        score, theta = climbed(theta, error, short=True)
        score -= error
        assumed = np.where(score > -2 * PATIENCE * error, np.inf, 0.0)
        doubtful = unfinished(floor, score, assumed, theta, table.py * np.exp(theta))
        doubtful |= (score > 0) & (score < CLEAR)  # These may be the gap, so they must be exact.
        if doubtful.any():
            score[doubtful], theta[doubtful] = climbed(theta[doubtful], floor, short=False)
        return score, theta

    # Climbs are compared only within a batch, so the batches are as large as memory allows.
    score, theta = in_batches(summits, len(table.py), starts(mixture, modes), cells=MOST_CELLS)
    gap = max(float(score.max()), float(np.log(mixture.q / mixture.w).max()), 0.0)
    best = np.argsort(-score)[: np.count_nonzero(score > enough)]
    return gap, _distinct(mixture, theta[best]) if best.size else theta[best]


def _step(mixture: Mixture, *, short: bool) -> Step:
    """Algorithm 1 for a symbol of no weight, which never lowers c. `short` is single precision."""
    table, beta, offset = mixture.table, mixture.beta, mixture.log_a
    order: Any = "F" if len(offset) < 64 else "C"  # NumPy sums fastest along a long axis.

    def exact(theta: Array) -> tuple[Array, Array, Array]:
        logits = np.matmul(beta * theta, table.columns[:-1], order=order)
        logits += offset
        r, score = normalised_exp(logits)
        d, theta = table.decode(r)
        return score, theta, d

    if not short:
        return exact
    columns, py = table.single_columns[:-1], table.py
    offset = offset.astype(np.float32)

    def quick(theta: Array) -> tuple[Array, Array, Array]:
        logits = np.matmul((beta * theta).astype(np.float32), columns, order=order)
        logits += offset
        top = logits.max(axis=1, keepdims=True)
        logits -= top
        r = np.exp(logits.clip(FAINT, 0, out=logits), out=logits)
        d = np.maximum((columns @ r.T).T, NEGLIGIBLE, dtype=float, order="C")
        total = d.sum(axis=1, keepdims=True)
        d /= total
        return (top + np.log(total))[:, 0], np.log(d / py), d

    return quick


def _distinct(mixture: Mixture, theta: Array) -> Array:
    """Thin the decoders, keeping the earlier of two that are nearer each other than any symbol."""
    table, n = mixture.table, len(mixture.table.px)

    def posteriors(first: int, count: int) -> Array:
        logits = mixture.beta * theta[first : first + count] @ table.columns[:-1]
        return normalised_exp(logits + mixture.log_a)[0]

    if mixture.thin:
        r = thinned(posteriors(i, batch_size(n)) for i in range(0, len(theta), batch_size(n)))
    else:  # If there are too many, the highest are often one summit, so take a spread.
        theta = theta[:: 1 + len(theta) * n // MAX_CELLS]
        r = posteriors(0, len(theta))
    root, theta = np.sqrt(r), theta[: r.shape[0]]
    room = (1 - dense(root @ np.sqrt(mixture.r).T).max(axis=1)) / 2 + SAME
    apart = 1 - dense(root @ root.T) > room
    free, kept = np.ones(len(theta), dtype=bool), []
    while free.any():
        kept.append(int(free.argmax()))
        free &= apart[kept[-1]]
        free[kept[-1]] = False
    return theta[kept]
