"""Proved bounds on the optimal loss and on β_c. Nothing here relies on the solver's search."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Array, as_non_negative, as_scalar
from .._base.display import Result
from .._base.notices import ConvergenceWarning, warn
from .._maths.measures import LN2, information
from .._maths.reduced import Reduced
from .._table.joint import Joint, JointLike, as_joint
from .cells import D_Y, MAX_CORNERS, REACH, Cells, log_ratio
from .mixture import Mixture
from .solution import Solution, informations
from .taylor import COST, DEGREES, MAX_ROWS, Taylor

GAP = 0.99e-8 * LN2
"""The gap to prove, in nats: just under 1e-8 bits."""
NEAR_ENOUGH = 1.01
"""A gap that cannot be closed is sharpened only to this multiple of what could be proved."""
WIDTH, MARGIN = 0.99e-6, 1e-9
"""The relative width to prove for β_c, and what is added at each end against rounding."""
STARTS, STEPS, PRODUCTS = 32, 200, 1e9
"""The plain iterations that prepare a proof: their starts, steps, and most multiplications."""
NOTES = {
    True: "Proved, with an allowance for rounding.",
    False: "The budget ran out. This is proved, but may be far from tight.",
}


@dataclass(frozen=True, repr=False, eq=False)
class Certificate(Result):
    """A proof of how near an encoder is to the optimum.

    Attributes
    ----------
    beta : float
        The trade-off parameter.
    loss : float
        The encoder's loss in bits, computed afresh.
    gap : float
        No encoder has a loss below `loss` − `gap`. If β is inf, no encoder has an I(Z;Y) that is
        higher by more than `gap`.
    complete : bool
        Whether the budget sufficed. The gap is a true bound either way.
    """

    beta: float
    loss: float
    gap: float
    complete: bool

    _units: ClassVar[dict[str, str]] = dict.fromkeys(["loss", "gap"], "bits")

    def _note(self) -> str:
        return NOTES[self.complete]


@dataclass(frozen=True, repr=False, eq=False)
class OnsetCertificate(Result):
    """A proof that low ≤ β_c ≤ high.

    Attributes
    ----------
    low, high : float
        The two bounds. Both are inf if X and Y are independent.
    complete : bool
        Whether they agree to one part in a million. They are true bounds either way.
    """

    low: float
    high: float
    complete: bool

    def _lines(self) -> list[tuple[str, str]]:
        ends = [("low", f"{self.low:.10g}"), ("high", f"{self.high:.10g}")]
        return [*ends, ("complete", str(self.complete))]

    def _note(self) -> str:
        return NOTES[self.complete]


@np.errstate(all="ignore")  # A bound that overflows is not used.
def certify(joint: JointLike, solution: Solution, *, budget: float = 1.0) -> Certificate:
    """Prove how far an encoder's loss can be above the global optimum.

    Every possible decoder is covered, by branch and bound. For an optimal encoder the gap closes
    to 1e-8 bits. The default budget usually suffices if X or Y has at most four values and the
    other a few thousand, or five and about a hundred. Past the budget you get the bound proved so
    far, and a `ConvergenceWarning`. The gap includes an allowance for rounding, of the order of
    1e-14 β, but this is not interval arithmetic.

    Parameters
    ----------
    joint : Joint or table
        Counts or probabilities.
    solution : Solution
        From any solver, and optimal or not. Only its `encoder` and `beta` are read.
    budget : float, optional
        The work allowed, as a multiple of about ten seconds. It is counted, not timed.

    Returns
    -------
    Certificate

    Examples
    --------
    >>> import ibtools as ib
    >>> joint = ib.examples.caithness()
    >>> proof = ib.certify(joint, ib.solve(joint, 10))
    >>> proof.gap < 1e-8, proof.complete
    (True, True)
    """
    joint, budget = as_joint(joint), as_scalar(budget, "budget")
    beta, encoder = _read(joint, solution)
    table = Reduced(joint)
    space = Cells(table)
    i_zx, i_zy = (bits * LN2 for bits in informations(joint, encoder))
    i_xy = information(joint.p)
    most, loss = i_xy + space.error(i_xy), i_zx - beta * i_zy if i_zy else i_zx
    if math.isinf(beta):
        return Certificate(beta, loss / LN2, float(most - i_zy + space.error(i_zy)) / LN2, True)
    ceiling = loss + (space.error(i_zx) + beta * space.error(i_zy) if i_zx else 0.0)
    # No loss is below −(β − γ) I(X;Y), since γ I(Z;Y) ≤ I(Z;X) and I(Z;Y) ≤ I(X;Y).
    complete = beta <= space.gamma or table.independent
    gap = float(ceiling + max(beta - space.gamma, 0.0) * most)
    if not complete and len(space.corners) <= MAX_CORNERS:
        gap, complete = _close_gap(space, table, beta, encoder, float(ceiling), gap, budget)
    gap = float(np.nan_to_num(max(gap, 0.0) / LN2, nan=np.inf, posinf=np.inf))
    if not (complete := bool(complete or gap <= GAP / LN2)):
        warn(f"the budget ran out, with a gap of {gap:.1e} bits proved", ConvergenceWarning)
    return Certificate(beta, loss / LN2, gap, complete)


def _close_gap(
    space: Cells,
    table: Reduced,
    beta: float,
    encoder: Array,
    loss: float,
    gap: float,
    budget: float,
) -> tuple[float, bool]:
    """Lower a known `gap` by the cells. Also say whether it went as low as it can."""
    space.beta, space.log_norm = beta, (log_norm := _log_norm(table, beta, encoder))
    size = 1 + np.abs(log_norm).max() - space.log_px.min()
    excess, goal = loss + table.px @ log_norm + space.rounding * size, GAP
    (n, m), taylor, features = table.p.shape, None, space.rows
    if m in DEGREES and 2 * m < n <= MAX_ROWS:
        taylor, space.cost = Taylor(m, beta, space.rounding), space.cost + COST
        features = np.hstack([features, taylor.basis(table.channel)])

    def bound(cells: Array) -> Array:
        """The loss less F, plus the highest score that each cell can hold."""
        nonlocal goal
        u, d_y = space.centres(cells) @ space.corners, cells[..., D_Y]
        slopes, total, means = space.step(u, features)
        error = beta * space.error(d_y.max(axis=1)) + space.rounding * np.abs(total)
        scores = excess + total + (slopes - beta * u) @ table.py + error
        goal = max(goal, NEAR_ENOUGH * (scores + error).max())
        top = excess + (beta * d_y - space.under(cells, slopes, total, means[:, :m])).max(2).min(0)
        if taylor:
            delta = (cells[..., :D_Y] @ space.corners - u[:, None]) / (1 + u[:, None])
            rest = taylor.remainder((1 + u) * table.py, delta)
            enough = np.exp(goal - scores) * (1 - rest)
            if (i := np.flatnonzero((top > goal) & (enough > 1))).size:
                most = taylor.highest(means[i, m:], delta[i], enough[i])
                top[i] = np.fmin(top[i], scores[i] + np.log(most / (1 - rest[i])))
        return top

    return space.close_in(bound, lambda: goal, gap, budget)


def _read(joint: Joint, solution: Solution) -> tuple[float, Array]:
    """A solution's β and encoder, checked against the table."""
    if not isinstance(solution, Solution):
        raise ValueError(f"solution must be a Solution, not {type(solution).__name__}")
    encoder = as_non_negative(solution.encoder, "the encoder")
    if encoder.ndim != 2 or len(encoder) != len(joint.px):
        raise ValueError(
            f"the encoder has shape {encoder.shape} but the table has {len(joint.px)} rows; "
            "is the solution that of another table?"
        )
    sums = encoder.sum(axis=1)
    if (wrong := np.flatnonzero(np.abs(sums - 1) > 1e-6)).size:
        raise ValueError(f"row {wrong[0]} of the encoder sums to {sums[wrong[0]]:g}, not 1")
    beta = math.inf if solution.beta == math.inf else as_scalar(solution.beta, "beta")
    return beta, encoder / sums[:, None]


def _some_rows(order: Array, table: Reduced) -> tuple[NDArray[np.intp], range]:
    """The rows that come first by `order`, as starts, and the steps that they can afford."""
    rows = np.argsort(order, kind="stable")[: min(STARTS, 1 + int(PRODUCTS / 500 / table.p.size))]
    return rows, range(min(STEPS, int(PRODUCTS / (table.p.size + 20 * len(order)) / len(rows))))


def _log_norm(table: Reduced, beta: float, encoder: Array) -> Array:
    """ln N(x). Any N gives a true bound, and the optimum's gives a tight one.

    So take the encoder's own, unless Algorithm 1 does better from a start with more symbols.
    """
    merged = np.zeros((len(table.px), encoder.shape[1]))
    np.add.at(merged, table.place, (table.joint.px[:, None] * encoder)[table.used])
    own = Mixture.from_encoder(table, beta, merged.T / table.px)
    rows, steps = _some_rows(np.random.default_rng(0).random(len(table.px)), table)
    heavy = np.argsort(-own.q, kind="stable")[: len(rows)]
    theta = np.vstack([own.next_theta[heavy], log_ratio(table.channel[rows] / table.py - 1)])
    other = Mixture(table, beta, np.append(own.q[heavy], np.full(len(rows), 1 / len(rows))), theta)
    for _ in steps:
        other = other.stepped()
    log_norm = (other if other.loss < own.loss - GAP else own).log_norm
    # A rare row's N need not have settled. Raising it lowers every score, at almost no cost.
    return log_norm + np.minimum(GAP / 1000 / len(table.px) / table.px, 100)


@np.errstate(all="ignore")  # A bound that overflows is not used.
def certify_onset(joint: JointLike, *, budget: float = 1.0) -> OnsetCertificate:
    """Prove that β_c lies between two numbers.

    The upper one comes from a posterior r, or from ρ. The lower one covers every possible r, by
    branch and bound. For a new symbol, with X or Y of at most five values, the default budget
    usually brings them within one part in a million. A split needs more work. Past the budget you
    get the bounds proved so far, and a `ConvergenceWarning`. They include an allowance for
    rounding, but this is not interval arithmetic.

    Parameters
    ----------
    joint : Joint or table
        Counts or probabilities. The proof is about this table, not a population behind it.
    budget : float, optional
        The work allowed, as a multiple of about ten seconds. It is counted, not timed.

    Returns
    -------
    OnsetCertificate

    Examples
    --------
    >>> import ibtools as ib
    >>> proof = ib.certify_onset(ib.examples.caithness())
    >>> round(proof.low, 4), round(proof.high, 4), proof.complete
    (4.816, 4.816, True)
    """
    table, budget = Reduced(as_joint(joint)), as_scalar(budget, "budget")
    if table.independent:
        return OnsetCertificate(math.inf, math.inf, True)
    space = Cells(table)
    b = np.sqrt(table.px)[:, None] * space.rows * np.sqrt(table.py)
    rho = np.sqrt(np.linalg.eigvalsh(b @ b.T if len(b) < len(b.T) else b.T @ b)[-1])
    variation = np.abs(space.shifts).sum(axis=0).max()
    d_y = space.d_y(space.rows)
    alone = (d_y - space.error(d_y)) / (space.rounding - space.log_px)
    eta = max(max(rho - space.rounding, 0.0) ** 2, alone.max())  # Always at most η_KL.
    if not eta:  # The dependence is lost in the allowance for rounding, so cells cannot help.
        eta, budget = np.float64(0), 0

    def step(u: Array) -> tuple[Array, Array, Array]:
        """One step of Algorithm 2 from each decoder. Each posterior is a witness for `eta`."""
        nonlocal eta
        space.beta = 1 / eta
        slopes, total, image = space.step(u)
        d_x, d_y = (slopes * image) @ table.py - total, space.d_y(image)
        error = space.error(d_y + space.d_y(u)) + space.rounding * eta * np.abs(total)
        ratio = (d_y - error) / (d_x + error / eta)
        eta = ratio[np.isfinite(ratio) & (d_y > error)].max(initial=eta)
        return slopes, total, image

    def bound(cells: Array) -> Array:
        """The most that D_Y/D_X can be on each cell: by its vertices, or by its nearness to p."""
        d_x = space.under(cells, *step(space.centres(cells) @ space.corners))
        by_vertices = np.where(d_x > 0, cells[..., D_Y] / d_x, np.inf).max(2).min(0)
        reach = -np.log1p(-np.minimum(cells[..., REACH].max(axis=1) + space.rounding, 1))
        near_p = (rho + space.rounding) ** 2 * np.exp(reach * (1 + space.beta * variation))
        return np.minimum(by_vertices, np.maximum(near_p, 1 / space.beta))

    rows, steps = _some_rows(-alone, table)
    u = step(space.rows[rows])[2]
    for _ in steps:
        u = step(u)[2]
    most, complete = space.close_in(bound, lambda: eta * (1 + WIDTH), 1 / space.gamma, budget)
    low, high = max((1 - MARGIN) / most, 1.0), float(np.divide(1 + MARGIN, eta))
    if not complete:
        warn(f"the budget ran out, with {low:.8g} ≤ β_c ≤ {high:.8g} proved", ConvergenceWarning)
    return OnsetCertificate(low, high, bool(complete))
