"""Algorithm 1 of Ngampruetikorn and Schwab, written plainly. `solve` is the tuned method."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import rel_entr, softmax

from ._base.checks import MAX_ENCODER, MAX_HISTORY, Array, as_count, as_distribution, as_scalar
from ._base.notices import ConvergenceWarning, progress, warn
from ._maths.reduced import Reduced
from ._solver.solution import History, Solution, informations, make_solution
from ._solver.solver import gap_of
from ._table.joint import JointLike, as_joint


def update(p: Array, encoder: Array, beta: float) -> Array:
    """One pass through the three self-consistent equations. `p` has no empty row."""
    px = p.sum(axis=1)
    channel = p / px[:, None]  # p(y|x)
    qz = np.maximum(px @ encoder, 1e-300)  # q(z), kept off zero
    decoder = np.maximum(encoder.T @ p / qz[:, None], 1e-300)  # q(y|z)
    own = rel_entr(channel, 1).sum(axis=1, keepdims=True)  # Σ p ln p
    kl = own - channel @ np.log(decoder).T  # for each x and z, in nats
    return softmax(np.log(qz) - beta * kl, axis=1)  # q(z|x)


def blahut_arimoto(
    joint: JointLike,
    beta: float,
    *,
    symbols: int | None = None,
    start: ArrayLike | None = None,
    seed: int = 0,
    history: bool = False,
    tolerance: float = 1e-10,
    max_steps: int = 100_000,
) -> Solution:
    """Iterate the self-consistent equations until the encoder stops moving.

    No step raises the loss, but the iteration crawls near a transition and can end in a local
    optimum. The result's `gap` shows how much may have been missed.

    Parameters
    ----------
    joint : Joint or table, shape (n, m)
        Counts or probabilities.
    beta : float
        The trade-off parameter.
    symbols : int, optional
        The number of symbols of Z. By default n, or the width of `start`.
    start : array, shape (n, symbols), optional
        The first encoder; its rows are scaled to sum to one. By default it is random.
    seed : int
        Seeds the random start.
    history : bool
        Whether to keep every step in the result's `history`.
    tolerance : float
        Stop when no entry of the encoder changes by more than this in a step.
    max_steps : int
        Stop here at the latest, with a `ConvergenceWarning`.

    Returns
    -------
    Solution

    References
    ----------
    Algorithm 1 of Ngampruetikorn and Schwab (2021), who credit Tishby, Pereira and Bialek (1999).

    Examples
    --------
    >>> import ibtools as ib
    >>> round(ib.blahut_arimoto([[9, 1], [1, 9]], 3.125).i_zy, 4)
    0.5196
    """
    joint, beta = as_joint(joint), as_scalar(beta, "beta")
    tolerance, max_steps = as_scalar(tolerance, "tolerance"), as_count(max_steps, "max_steps")
    encoder = _first_encoder(joint.p.shape, symbols, start, seed)
    used = joint.px > 0
    p, kept = joint.p[used], [encoder]
    for steps in progress(iter(range(1, max_steps + 1)), "Algorithm 1"):
        previous, encoder = encoder, encoder.copy()
        encoder[used] = update(p, previous[used], beta)
        if history:
            kept.append(encoder)
            if steps * encoder.size > MAX_HISTORY:
                raise ValueError(
                    f"the history outgrew memory at step {steps:,}. Lower max_steps= or symbols=, "
                    "or leave history out."
                )
        if converged := bool(np.abs(encoder - previous).max() <= tolerance):
            break
    if not converged:
        warn(f"Algorithm 1 was still moving after {steps} steps", ConvergenceWarning)

    result = make_solution(joint, beta, encoder.copy(), gap=0.0, converged=converged, steps=steps)
    result = replace(result, gap=gap_of(Reduced(joint), beta, result.encoder, result.loss))
    if history:
        i_zx, i_zy = np.array([informations(joint, each) for each in kept]).T
        result = replace(result, history=History(np.array(kept), i_zx, i_zy, i_zx - beta * i_zy))
    return result


def _first_encoder(
    table: tuple[int, ...], symbols: int | None, start: ArrayLike | None, seed: int
) -> Array:
    rows = table[0]
    encoder = None if start is None else as_distribution(start, "start", axis=-1)
    default = rows if encoder is None else encoder.shape[-1]
    width = default if symbols is None else as_count(symbols, "symbols")
    if width > (most := MAX_ENCODER // max(table)):
        raise ValueError(
            f"{width:,} symbols on a {rows:,} × {table[1]:,} table would not fit in memory. "
            f"Pass symbols={most} or fewer, or use solve, which finds how many are needed."
        )
    if encoder is None:
        return np.random.default_rng(as_count(seed, "seed", 0)).dirichlet(np.ones(width), rows)
    if encoder.shape != (rows, width):
        raise ValueError(f"start has shape {encoder.shape}, but q(z|x) needs shape {(rows, width)}")
    return encoder
