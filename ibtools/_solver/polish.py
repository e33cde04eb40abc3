"""Bring a mixture to a fixed point of Algorithm 1 by Newton's method, shedding idle symbols."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls
from scipy.sparse import csr_array

from .._base.checks import MAX_CELLS, MAX_ENCODER, Array
from .._maths.measures import divergence
from .._maths.numerics import MOST_CELLS, in_batches, normalised_exp, soft_log1p
from . import newton
from .mixture import Mixture
from .sparse import FLOOR, dense, occupied

TOLERANCE = 3e-10
"""No symbol of a fixed point moves more than this in a step. A symbol's own score is at most about
this in nats, which is under half of the gap allowed."""
MAX_STEPS = 30
"""Newton's method needs about five steps. After this many it is wandering."""
FINE = 1e-5
"""Slow progress this near a fixed point can be the fault of a Hessian in single precision."""
SLIGHT = 1e-6
"""An entry of a decoder under this share of p(y) counts for less: Newton's method only jolts it."""
GROWING = 1e-3
"""An entry of a decoder that gains this share in a step is on its way up, however small it is."""
DEAD = 1e-9
"""A step that leaves a symbol this share of its weight was aimed at zero."""
CLOSE = 0.1
"""Squared Hellinger distance between two posteriors below which a merge is worth testing."""
TWINS = 1e-13
"""The same distance, below which they differ only by rounding."""
ABANDONED = 3
"""New weights may lower no ln N(x) by more than this, since their quadratic model underrates the
cost of abandoning a rare row."""


def polish(mixture: Mixture, most: int = MAX_STEPS) -> tuple[Mixture, int, bool]:
    """The nearest local optimum, the number of Newton steps, and whether they got there."""
    radius, previous, steps, exact = 0.5, np.inf, 0, False
    # A rough inverse need not prove its worth where it is cheap: with several columns for each
    # symbol, on a table whose singular functions are soon found.
    n, m = mixture.table.p.shape
    stiff = int(mixture.table.large and m > 4 * len(mixture.q) and n * m <= MOST_CELLS)
    while steps < most:
        residual, error = _residual(mixture)
        done, slow = error < TOLERANCE + mixture.noise, error > previous / 4
        # Twin symbols make the Hessian singular, which shows as slow progress.
        if (done or slow) and (fewer := _merged(mixture)):
            mixture, previous = fewer, np.inf
            continue
        if done and mixture.confined:
            mixture, previous = mixture.stepped(freely=True), np.inf
            continue
        if (done or (slow and error < FINE)) and (grown := _grown(mixture)):
            mixture, previous, steps = grown, np.inf, steps + 1
            continue
        if done:
            return mixture, steps, True
        # Solve for the step roughly while far away, and no better than the last step needs.
        accuracy = min(0.3, max(error**0.5, 0.3 * TOLERANCE / error)) / (3 if slow else 1)
        exact |= (slow and error < FINE) or stiff >= newton.STUCK
        x, length, products = newton.direction(
            mixture, residual, radius, accuracy, stiff=stiff, exact=exact
        )
        stiff = max(stiff, products) if products >= newton.STIFF else stiff
        for _ in range(8):
            trial = _moved(mixture, x)
            if trial.loss <= mixture.loss + mixture.noise:
                mixture, radius = trial, min(max(radius, 2 * length), 2.0)
                break
            x, length = x / 3, length / 3
            radius = length
        else:
            mixture, radius = mixture.stepped(), 0.5
        previous, steps = error, steps + 1
    return mixture, steps, False


def _grown(mixture: Mixture) -> Mixture | None:
    """Follow each entry of a decoder that is on its way up. None if there is none.

    Newton's method cannot see so small an entry, but plain steps can. Until it is large enough to
    matter N(x) stays as it is, so only its own symbol need be stepped.
    """
    (z,) = ((mixture.next_theta - mixture.theta).max(axis=1) > GROWING).nonzero()
    if not z.size:
        return None
    table, theta = mixture.table, mixture.next_theta.copy()
    z = z[: MAX_CELLS // len(table.px)]
    for _ in range(40):
        r, _ = normalised_exp(mixture.beta * theta[z] @ table.columns[:-1] + mixture.log_a)
        d, ahead = table.decode(r)
        rising = (ahead - theta[z]).max(axis=1) > GROWING
        theta[z] = np.maximum(ahead, FLOOR) if mixture.thin else ahead
        if not (z := z[rising & (np.abs(d - mixture.d[z]).max(axis=1) < SLIGHT)]).size:
            break
    return Mixture(table, mixture.beta, mixture.q, theta)


def _residual(mixture: Mixture) -> tuple[Array, float]:
    """The (δθ, δ ln w) of each symbol in a step of Algorithm 1, and its size for the worst one."""
    growth = np.log(mixture.q / mixture.w)
    turn = mixture.next_theta - mixture.theta
    flow, seen = mixture.d * turn, np.minimum(mixture.d / (SLIGHT * mixture.table.py), 1.0)
    errors = np.sqrt(growth**2 + mixture.beta * np.vecdot(flow, seen * turn))
    drift = np.vecdot(mixture.d, turn)
    residual = np.concatenate([turn - drift[:, None], (growth + drift)[:, None]], axis=1)
    # Rounding in the heavy symbols must not drown what remains to be done for very light ones.
    residual[errors < TOLERANCE / 1000] = 0
    return residual, float(errors.max())


def _moved(mixture: Mixture, x: Array) -> Mixture:
    """Take the step along a straight line in q(z, y), on which mixtures of optima stay optimal."""
    factor = 1 + x[:, -1]
    turn = x[:, :-1] / np.maximum(factor, 0.25)[:, None]
    (alive,) = (factor > DEAD).nonzero()
    theta = mixture.table.normalised((mixture.theta + soft_log1p(turn))[alive])
    return mixture.moved((mixture.w * factor)[alive], theta, alive)


def _merged(mixture: Mixture) -> Mixture | None:
    """Merge neighbouring symbols wherever that does not raise the loss. None if none can be."""
    if len(mixture.q) == 1:
        return None
    root, k = np.sqrt(mixture.r), len(mixture.q)
    overlaps = root @ root.T
    a, b = (overlaps > 1 - CLOSE).nonzero()
    if len(a) == k:  # Each symbol is close only to itself.
        return None
    overlap = np.where(a == b, 0.0, overlaps[a, b])
    order = np.argsort(-overlap, kind="stable")[: len(a) - k]
    nearest = order[np.unique(a[order], return_index=True)[1]]
    a, b, overlap = a[nearest], b[nearest], overlap[nearest]

    def saving(a: NDArray[np.intp], b: NDArray[np.intp]) -> tuple[Array]:
        share = (mixture.q[a] / (mixture.q[a] + mixture.q[b]))[:, None]

        def lost(rows: Array) -> Array:
            pair = occupied(rows[np.append(a, b)])[1].reshape(2, len(a), -1)
            apart = divergence(pair, share * pair[0] + (1 - share) * pair[1])
            return share[:, 0] * apart[0] + (1 - share[:, 0]) * apart[1]

        return (lost(mixture.r) - mixture.beta * lost(mixture.d),)

    (saved,) = in_batches(saving, 4 * mixture.table.width, a, b)
    worthwhile = (saved >= 0) | (overlap > 1 - TWINS)
    if not worthwhile.any():
        return None
    into, taken = np.arange(k), set[int]()
    for one, other in zip(a[worthwhile], b[worthwhile], strict=True):
        if taken.isdisjoint((one, other)):
            taken |= {one, other}
            into[one] = other
    merging = into == np.arange(k)[:, None]
    encoder = (csr_array(merging) if mixture.thin else merging) @ mixture.encoder
    return Mixture.from_encoder(mixture.table, mixture.beta, encoder)


def reweighted(mixture: Mixture) -> Mixture:
    """Take up to four Newton steps in the weights alone. Symbols that reach zero are dropped.

    With s(x, z) = q(z|x)/w_z, the loss at new weights v is, to second order and up to a constant,
    ½ Σ_x p(x) (Σ_z s(x, z) v_z − 2)². So each step is a non-negative least-squares problem, in
    which one more row asks that v sum to one. This is the method of Wang (2007).
    """
    table = mixture.table
    if len(mixture.q) * len(table.px) > MAX_ENCODER:  # The problem is too large to pose.
        return mixture.stepped()
    for _ in range(4):
        system = (np.sqrt(table.px) * (dense(mixture.encoder) / mixture.w[:, None] - 2)).T
        if len(system) > 2 * len(mixture.w):  # The triangular factor poses the same problem.
            system = np.linalg.qr(system, mode="r")
        system = np.vstack([system, np.ones(len(mixture.w))])
        scale = np.linalg.norm(system, axis=0)
        target = np.append(np.zeros(len(system) - 1), 1.0)
        best = nnls(system / scale, target, maxiter=30 * len(scale))[0] / scale
        for share in (1, 0.5, 0.1, 0.01):
            w = share * best / best.sum() + (1 - share) * mixture.w
            trial = Mixture(table, mixture.beta, w[w > 0], mixture.theta[w > 0])
            served = (trial.log_norm - mixture.log_norm).min() > -ABANDONED
            if served and trial.loss <= mixture.loss + mixture.noise:
                mixture = trial
                break
        if np.abs(np.log(mixture.q / mixture.w)).max() < TOLERANCE / 3:
            break
    return mixture
