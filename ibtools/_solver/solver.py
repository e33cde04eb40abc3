"""The optimal encoder at one value of β: polish, look for a missing symbol, and repeat."""

import math
from bisect import bisect, insort
from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._base.checks import Array, as_scalar
from .._base.notices import ConvergenceWarning, ticking, warn
from .._maths.maximisers import maximisers
from .._maths.measures import LN2
from .._maths.numerics import normalised_exp
from .._maths.ratio import Posteriors
from .._maths.reduced import Reduced
from .._table.joint import JointLike, as_joint
from .growth import joined, split
from .mixture import Mixture
from .polish import polish, reweighted
from .search import CLEAR, search
from .solution import Solution, make_solution
from .sparse import dense
from .stability import soft_modes

GAP = 1e-9
"""The gap, in bits, at which a solution counts as converged."""
FAINT = 1e-7
"""A loss this near zero means that β is below the onset or barely above it."""
MAX_ROUNDS = 100
"""Each round adds symbols. A large random table needs about twenty, and most tables three."""
FLOOD = 30
"""A search that clearly lacks this many symbols will not be the last, so no fine polish follows."""
EARLY = 0.02
"""While the gap is this wide, a polish that does not settle is no sign that it never will."""
OVERDUE = 0.2
"""A split is long overdue if βρ² is this far above 1, in units of β − 1 where that is less."""
FARTHEST = 3.0
"""A start is extrapolated at most this many times the distance between the two known answers."""

Report = Callable[[Mixture, float], None]
"""Is told the mixture and its gap, in nats, after each search."""


def solve(joint: JointLike, beta: float) -> Solution:
    """The encoder q(z|x) that minimises I(Z;X) − β I(Z;Y).

    The number of symbols is chosen for you. Starting from one, the solver adds whichever decoder
    would lower the loss most, until a search finds none that gains more than 1e-9 bits. If it
    stops short, `converged` is false and it issues a `ConvergenceWarning`. A run of more than two
    seconds shows its progress.

    Parameters
    ----------
    joint : Joint or table, shape (n, m)
        Counts or probabilities, rows for X and columns for Y.
    beta : float
        The trade-off parameter, zero or more. It has no unit.

    Returns
    -------
    Solution

    Examples
    --------
    >>> import ibtools as ib
    >>> ib.solve([[9, 1], [1, 9]], 1.3).i_zx
    0.0
    >>> ib.solve([[9, 1], [1, 9]], 3.125).encoder.max(axis=1).round(4)
    array([0.9955, 0.9955])
    """
    return Solver(joint).solve(as_scalar(beta, "beta"))


class Solver:
    """Solves one table at many values of β, each time starting from the nearest earlier answer."""

    def __init__(self, joint: JointLike) -> None:
        self.table = Reduced(as_joint(joint))
        self._known: dict[float, tuple[Array, Array]] = {}
        self._betas: list[float] = []  # The keys of _known, in order.

    def solve(self, beta: float) -> Solution:
        table = self.table
        if beta <= 1 or table.independent:  # The data processing inequality settles these.
            encoder = np.ones((len(table.used), 1))
            return make_solution(table.joint, beta, encoder, gap=0.0, converged=True, steps=0)
        with ticking(f"solve at β = {beta:g}", table.p.size) as note:

            def report(mixture: Mixture, gap: float) -> None:
                note(f"{len(mixture.q)} symbols, gap so far {gap / LN2:.1e} bits")

            mixture, gap, steps = optimise(self._start(beta), report)
            if mixture.loss > -FAINT:
                mixture, gap = self._second_opinion(mixture, gap, report)
        insort(self._betas, beta)
        self._known[beta] = mixture.q, mixture.next_theta
        converged = gap <= max(GAP * LN2, 10 * mixture.noise)
        if not converged:
            message = f"stopped at β = {beta:g} with a gap of {gap / LN2:.1e} bits"
            if not mixture.room:
                message += (
                    f", because more than {len(mixture.q)} symbols would not fit in memory. "
                    "Merge similar rows or columns, or lower β"
                )
            warn(message, ConvergenceWarning)
        rows = table.spread(np.arange(len(table.px), dtype=float)).astype(np.intp)
        with ticking(f"solve at β = {beta:g}", len(rows) * len(mixture.q) // 1000):
            encoder = dense(mixture.encoder[np.argsort(-mixture.q, kind="stable")].T[rows])
            return make_solution(
                table.joint, beta, encoder, gap=gap / LN2, converged=converged, steps=steps
            )

    @cached_property
    def _onset(self) -> tuple[float, Posteriors, bool]:
        with ticking("onset", self.table.p.size):
            return maximisers(self.table)

    @property
    def beta_c(self) -> float:
        return math.inf if self.table.independent else 1 / self._onset[0]

    def _second_opinion(
        self, mixture: Mixture, gap: float, report: Report
    ) -> tuple[Mixture, float]:
        """Where little or nothing is learned c is very flat, so try the onset's decoders too."""
        table, beta = self.table, mixture.beta
        trivial = Mixture.trivial(table, beta)
        theta = self._onset[1].theta
        logits = beta * theta @ table.channel.T + np.log(table.px)
        better = theta[normalised_exp(logits)[1] > _enough(trivial)]
        if len(better):
            other, other_gap, _ = optimise(joined(trivial, better), report)
            if len(mixture.q) == 1 or other.loss <= mixture.loss + mixture.noise:
                return other, other_gap
        return mixture if mixture.loss < -mixture.noise else trivial, gap

    def _start(self, beta: float) -> Mixture:
        """The nearest known answer, or the line through the nearest two if that is better."""
        place = bisect(self._betas, beta)
        near = self._betas[max(place - 2, 0) : place + 2]
        near = sorted(near, key=lambda other: abs(math.log(other / beta)))[:2]
        if not near:
            return Mixture.from_encoder(self.table, beta, self.table.blocks)
        (w, theta), (w2, theta2) = self._known[near[0]], self._known[near[-1]]
        start = Mixture(self.table, beta, w, theta)
        if near[0] == near[-1] or len(w) != len(w2):
            return start.stepped()
        # Between transitions the solution is smooth in 1/β.
        share = min((near[0] / beta - 1) * near[1] / (near[1] - near[0]), FARTHEST)
        theta = self.table.normalised(theta + np.clip(share * (theta - theta2), -1, 1))
        guess = Mixture(self.table, beta, np.maximum(w + share * (w - w2), w / 4), theta)
        return (guess if guess.loss < start.loss else start).stepped()


def optimise(mixture: Mixture, report: Report) -> tuple[Mixture, float, int]:
    """The optimal mixture, its gap in nats, and the number of Newton steps taken."""
    steps, stalls, gap, rough = 0, 0, 0.0, False
    for _ in range(MAX_ROUNDS):
        mixture, taken, settled = polish(mixture, most=3) if rough else polish(mixture)
        steps += taken
        if not settled and not rough:
            stalls += 1
            mixture = reweighted(mixture)
            if stalls >= 2 and gap < EARLY:
                break
        modes = soft_modes(mixture)
        # Far above its transition a split is not the last, and needs no fine polish either side.
        far = modes.strength.max(initial=0.0) > 1 + OVERDUE * min(mixture.beta - 1, 1)
        if (settled or (rough and far)) and (halved := split(mixture, modes)):
            mixture, rough = halved, far and mixture.table.large
            continue
        # After a rough polish a low summit may be only a symbol that has not yet come to rest.
        gap, theta = search(mixture, modes, max(gap / 100, CLEAR) if rough else _enough(mixture))
        report(mixture, gap)
        if not rough and (not mixture.room or (settled and not len(theta))):
            return mixture, gap, steps
        if len(theta):
            mixture = joined(mixture, theta).stepped()
        rough = len(theta) >= FLOOD and gap > CLEAR and mixture.room > 0
    return _by_weights_alone(mixture, steps, report)


def _by_weights_alone(mixture: Mixture, steps: int, report: Report) -> tuple[Mixture, float, int]:
    """Close the gap without moving any decoder, only adding them and reweighting.

    This is for tables, such as a fine Gaussian grid, on which so many mixtures are all but optimal
    that Newton's method wanders. It leaves more symbols than are needed.
    """
    for _ in range(MAX_ROUNDS):
        mixture, steps = reweighted(mixture), steps + 1
        gap, theta = search(mixture, soft_modes(mixture), _enough(mixture) / 4)
        best = mixture
        report(mixture, gap)
        if gap <= _enough(mixture) or not mixture.room:
            break
        if len(theta):
            mixture = joined(mixture, theta)
    tidy, taken, settled = polish(best)
    if settled and (tidy_gap := search(tidy, soft_modes(tidy))[0]) <= max(gap, _enough(tidy)):
        best, gap = tidy, tidy_gap
    return best, gap, steps + taken


def _enough(mixture: Mixture) -> float:
    """The score that earns a decoder its place. A second symbol needs none, for a sharp onset."""
    return 5 * mixture.noise + (GAP * LN2 / 2 if len(mixture.q) > 1 else 0)


def gap_of(table: Reduced, beta: float, encoder: Array, loss: float) -> float:
    """The gap in bits of any encoder whose loss is given."""
    if beta <= 1 or table.independent:
        return max(loss, 0.0)
    rows = np.zeros((len(table.px), encoder.shape[1]))
    np.add.at(rows, table.place, (table.joint.px[:, None] * encoder)[table.used])
    with ticking("finding the gap", table.p.size):
        mixture = Mixture.from_encoder(table, beta, rows.T / table.px)
        return max(loss + (search(mixture, soft_modes(mixture))[0] - mixture.loss) / LN2, 0.0)
