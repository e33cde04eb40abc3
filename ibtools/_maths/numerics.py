"""Ways to hurry a fixed-point iteration, for many points at once and in bounded memory.

SciPy has relatives of them all. But its `fixed_point` does not keep an ascent monotone, its
conjugate gradients cannot stop at a boundary or on negative curvature, and like its `eigsh` they
take one problem at a time.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Array
from .reduced import NEGLIGIBLE, TINY

BATCH = 130_000
"""About this many numbers are worked on at once, so that they stay in the processor's cache."""
LEAST_BATCH, MOST_CELLS = 32, 2_000_000
"""Matrix products are slow on fewer rows than the first, but no batch may outgrow the second."""
UNDERFLOW, MANY = -707.0, 2000
"""exp underflows below the first, which is worth avoiding in an array as large as the second."""
LONGEST_LEAP = 1e6
"""Two steps that differ by less than one part in this many differ by little more than rounding."""
MAX_PRODUCTS = 200
"""Conjugate gradients stop here. A step that needs more is better aimed afresh."""
SPENT = 1e-10
"""A Lanczos vector this short is rounding: the operator has no new direction to offer."""

Step = Callable[[Array], tuple[Array, ...]]
"""Takes points θ, one a row. Gives the value at each, the next points, and their decoders."""
Operator = Callable[[Array], Array]


def soft_log1p(x: Array) -> Array:
    """ln(1 + x), continued by its tangent below x = −½ so that a step never leaves the simplex."""
    return np.log1p(np.maximum(x, -0.5)) + np.minimum(2 * x + 1, 0.0)


def exp_in_place(x: Array) -> Array:
    """exp(x). NumPy is fifteen times slower where it underflows, so those entries go round it."""
    if x.size < MANY or x.min() > (least := UNDERFLOW if x.itemsize == 8 else math.log(NEGLIGIBLE)):
        return np.exp(x, out=x)
    kept = x > least
    np.exp(np.maximum(x, least, out=x), out=x)
    return np.multiply(x, kept, out=x)


def normalised_exp(logits: Array) -> tuple[Array, Array]:
    """Each row's softmax and log-sum-exp. Overwrites `logits`."""
    top = logits.max(axis=1)
    logits -= top[:, None]
    r = exp_in_place(logits)
    total = r.sum(axis=1)
    r /= total[:, None]
    return r, top + np.log(total)


def shortlist(ranked: NDArray[np.intp], most: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Cut a ranking down to `most` starts: three quarters from its top, the rest at random."""
    best, rest = np.split(ranked, [3 * most // 4])
    return np.append(best, rng.choice(rest, most // 4, replace=False))


def batch_size(width: int, cells: int = BATCH) -> int:
    """How many rows to work on at once, if each needs `width` numbers."""
    return max(cells // width, min(LEAST_BATCH, MOST_CELLS // width), 1)


def in_batches(
    work: Callable[..., tuple[Array, ...]], width: int, *stacks: np.ndarray, cells: int = BATCH
) -> tuple[Array, ...]:
    """work(*stacks), done a few rows at a time if each row needs `width` numbers on the way."""
    if (count := len(stacks[0])) * width <= cells:
        return work(*stacks)
    size = batch_size(width, cells)
    parts = [work(*(stack[i : i + size] for stack in stacks)) for i in range(0, count, size)]
    return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


def climb(
    step: Step,
    theta: Array,
    unfinished: Callable[[Array, Array, Array, Array], NDArray[np.bool_]],
    *,
    cycles: int,
) -> tuple[Array, Array]:
    """Run an ascending iteration from every row of θ. Returns the values and the points reached.

    Each cycle extrapolates from two steps as if they began a geometric series, and keeps the leap
    only if it went uphill. This is SQUAREM (Varadhan and Roland, 2008). Each climb has a `reach`
    that grows after a good leap and shrinks after a bad one. `unfinished(value, gain, θ, d)`
    is given the decoder d one step beyond θ, and says which climbs deserve another cycle.
    """
    values, ends = np.empty(len(theta)), np.empty_like(theta)
    active, reach = np.arange(len(theta)), np.full(len(theta), 4.0)
    start = step(theta)[1]
    value, once, _ = step(start)
    for _ in range(cycles):
        plain_value, twice, d = step(once)
        first = once - start
        bend = twice - once - first
        size = np.vecdot(d * first, first)
        stride = np.sqrt(size / (np.vecdot(d * bend, bend) + size / LONGEST_LEAP**2 + TINY))
        stride = np.minimum(np.maximum(stride, 1.0), reach)
        s = stride[:, None]
        # An entry of a decoder too small to count in the stride must not leap into the lead.
        start = step(np.minimum(start + s * (2 * first + s * bend), twice + 2))[1]
        reached, ahead, d_ahead = step(start)
        reach = np.maximum(reach, 8 * stride)
        if (fell := (reached < plain_value).nonzero()[0]).size:
            start[fell], ahead[fell], d_ahead[fell] = once[fell], twice[fell], d[fell]
            reached[fell], reach[fell] = plain_value[fell], np.maximum(stride[fell] / 4, 2.0)
        values[active], ends[active] = reached, ahead
        (going,) = unfinished(reached, reached - value, start, d_ahead).nonzero()
        if not going.size:
            break
        active, reach = active[going], reach[going]
        value, start, once = reached[going], start[going], ahead[going]
    return values, ends


def newton_step(
    hessian: Operator,
    mass: Array,
    residual: Array,
    radius: float,
    accuracy: float,
    *,
    floored: bool = False,
    inverse: Operator | None = None,
    most: int = MAX_PRODUCTS,
) -> tuple[Array, float, int]:
    """Solve hessian(x) = residual by conjugate gradients within a trust region (Steihaug, 1983).

    `hessian`, and `inverse` if a rough one is known, are symmetric in the inner product
    ⟨a, b⟩ = Σ mass·a·b. The path stops where it reaches the radius or after the `most` products. If
    `floored` it also stops where an entry in the last column of x reaches −1, or where most of them
    do if several are about to. Returns the step, its length and the number of products.
    """
    x = direction = np.zeros(residual.shape)
    left = size = float(np.vdot(mass * residual, residual))
    target, products, most = left * accuracy**2, 0, min(3 * residual.size + 10, most)
    xx = xd = dd = length = 0.0  # With d the direction: ⟨x, x⟩, ⟨x, d⟩ and ⟨d, d⟩.
    while left > target and products < most:
        guess = inverse(residual) if inverse else residual
        previous, size = size, float(np.vdot(mass * residual, guess)) if inverse else left
        keep = size / previous
        direction = guess + keep * direction if products else guess
        bent, weighted, products = hessian(direction), mass * direction, products + 1
        curvature = float(np.vdot(weighted, bent))
        if inverse:
            xd, dd = float(np.vdot(weighted, x)), float(np.vdot(weighted, direction))
        else:  # The residual is then orthogonal to x and to the last direction.
            xd, dd = keep * (xd + length * dd), size + keep * keep * dd
        room = (max(xd * xd + dd * (radius * radius - xx), 0.0) ** 0.5 - xd) / dd
        length = size / curvature if curvature * room > size else room
        ahead = x + length * direction
        if floored and min(ahead[:, -1].tolist()) < -1:
            through = ahead[:, -1] < -1
            floors = np.sort((1 + x[through, -1]) / -direction[through, -1])
            room = length = float(floors[(len(floors) - 1) * 3 // 4])
            ahead = x + length * direction
        x, xx = ahead, max(xx + length * (2 * xd + length * dd), 0.0)
        if length == room:
            break
        residual = residual - length * bent
        left = float(np.vdot(mass * residual, residual))
    return x, xx**0.5, products


def lanczos(product: Operator, start: Array, steps: int) -> tuple[Array, Array, Array]:
    """The top eigenvalue of many symmetric operators at once, by Lanczos's method.

    `product` applies each operator to its own row. Returns the estimates, which are never too
    high, the norms of their residuals, and the unit vectors.
    """
    basis = np.zeros((len(start), steps, start.shape[1]))
    projected, ahead = np.zeros((len(start), steps, steps)), start
    size = np.linalg.norm(ahead, axis=1, keepdims=True)
    for j in range(steps):
        basis[:, j] = ahead / np.where(size > SPENT, size, np.inf)
        ahead, known = product(basis[:, j]), basis[:, : j + 1]
        for _ in range(2):  # The second pass removes what the rounding of the first left.
            along = ahead[:, None] @ known.mT
            ahead -= (along @ known)[:, 0]
            projected[:, j, : j + 1] += along[:, 0]
        size = np.linalg.norm(ahead, axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(projected)
    top = vectors[:, None, :, -1]
    return values[:, -1], size[:, 0] * np.abs(top[:, 0, -1]), (top @ basis)[:, 0]
