"""Branch and bound over decoders. The book's solver appendix derives each inequality.

Every posterior r(x) has an image s(y) = Σ r(x) p(y|x), and one simplex holds all the images. It is
cut into smaller simplices, the cells. On a cell, KL(r‖a) has a lower bound B for which β D_Y − B is
convex, so the vertices settle the whole cell. Here a = p(x)/N(x).

A point is written as u = s/p − 1, which stays accurate near p. A cell is an array with a row for
each vertex: its weights on the corners of the first simplex, then its D_Y, then its largest |u|.
"""

from collections.abc import Callable

import numpy as np

from .._base.checks import Array
from .._base.notices import progress
from .._maths.numerics import BATCH, exp_in_place, in_batches
from .._maths.reduced import Reduced

D_Y, REACH = -2, -1
MAX_CORNERS = 16
"""With more corners, no budget would make the cells small."""
MAX_PAIRED = 3000
"""Up to this many rows, all pairs of them are compared."""
WORK = 1e10
"""The default budget. Halving a cell uses `Cells.cost` of it, which is roughly nanoseconds."""
MAX_NUMBERS, MAX_ROUNDS = 15_000_000, 1000
"""Limits on the open cells' size, which a larger budget raises up to fourfold, and on halvings."""
IN_R = 0.1
"""How much an edge's length in r counts. With none, rows that are alike would make flat cells,
which overlap. With much, cells would be cut in directions that Y cannot see."""


def log_ratio(u: Array) -> Array:
    """ln(1 + u), kept finite at u = −1."""
    return np.log1p(np.maximum(u, -1 + 1e-16))


class Cells:
    """The bounds on the cells of one table, in nats. `beta` and ln N may be changed at any time."""

    beta: float = 1.0
    log_norm: Array | float = 0.0

    def __init__(self, table: Reduced) -> None:
        n, m = table.p.shape
        self.log_px, self.px, self.py = np.log(table.px), table.px, table.py
        self.rows = table.channel / table.py - 1
        self.shifts = np.ascontiguousarray((self.rows * self.py).T)
        self.rounding = 1e-15 * (2 + (n + m) ** 0.5)
        """The error allowed to a sum, as a share of the size of its terms."""
        least = self.rows.min(axis=0)
        free = -float(self.py @ least)
        roots = np.sqrt(table.channel)
        overlap = float((roots @ roots.T).min()) if n <= MAX_PAIRED else 0.0
        self.gamma = 1 / min(min(free, 1 - overlap**2) + 2 * self.rounding, 1.0)
        """Any KL divergence shrinks by this factor or more. All rows share the mass 1 − free, and
        the channel's coefficient is that of a pair of rows, which their overlap limits."""
        self.few_rows = n <= m
        self.corners = self.rows if self.few_rows else least + np.diag(free / self.py)
        k = len(self.corners)
        self.cost = 1000 + 80 * k * k + 17 * n + 14 * k * m
        self.batch = 1 + BATCH // (200 + k * m + k * k)

    def d_y(self, u: Array) -> Array:
        return np.maximum(((1 + u) * log_ratio(u) - u) @ self.py, 0.0)

    def error(self, d_y: Array | float) -> Array:
        """The allowance for rounding in a divergence. Near p its terms are as large as its root."""
        return self.rounding * (np.sqrt(d_y) + d_y + self.rounding)

    def step(self, u: Array, features: Array | None = None) -> tuple[Array, Array, Array]:
        """Tilt a by exp Σ (p(y|x) − p(y)) slope(y), where slope = β ln(1 + u), for each decoder.

        Returns the slopes, the logarithm of the tilt's sum, and that posterior's image, or else its
        means of the `features` of each row.
        """
        slopes, log_a = self.beta * log_ratio(u), self.log_px - self.log_norm
        features = self.rows if features is None else features

        def tilted(slopes: Array) -> tuple[Array, Array]:
            tilt = slopes @ self.shifts
            tilt += log_a
            top = tilt.max(axis=1, keepdims=True)
            tilt -= top
            mass = exp_in_place(tilt).sum(axis=1, keepdims=True)
            total = (top + np.log(mass))[:, 0]
            if np.isscalar(self.log_norm):  # The onset needs a small total to all its digits.
                total[total < 1] = np.log1p(np.expm1(slopes[total < 1] @ self.shifts) @ self.px)
            return total, tilt @ features / mass

        total, means = in_batches(tilted, len(log_a), slopes, cells=BATCH // 2)
        return slopes, total, means

    def centres(self, cells: Array) -> Array:
        """The weights of each cell's centre."""
        return np.einsum("nij->nj", cells)[:, :D_Y] / len(self.corners)

    def under(self, cells: Array, slopes: Array, total: Array, image: Array) -> Array:
        """B at each vertex, less its allowance. With few rows there are two kinds of B."""
        weights, d_y = cells[..., :D_Y], cells[..., D_Y]
        # B = Σ (s − p) slope − total + γ KL(s‖image). Near zero the image must not be too small.
        image = image + self.rounding * np.abs(image)
        theta = log_ratio(image)
        at_corners = ((slopes - self.gamma * theta) * self.py) @ self.corners.T
        constant = self.gamma * (image - theta) @ self.py - total - self.rounding * np.abs(total)
        kinds = [
            np.einsum("nij,nj->ni", weights, at_corners) + constant[:, None] + self.gamma * d_y
        ]
        if self.few_rows:  # The weights are r itself, and B is a tangent to KL(r‖a).
            tangent = np.log(self.centres(cells)) - self.log_px + self.log_norm
            tangent -= self.rounding * (1 + np.abs(tangent) - self.log_px)
            kinds.append(np.einsum("nij,nj->ni", weights, tangent))
        return np.stack(kinds) - self.beta * self.error(d_y.max(axis=1))[:, None]

    def _vertices(self, weights: Array) -> Array:
        u = weights @ self.corners
        return np.column_stack([weights, self.d_y(u), np.abs(u).max(axis=1)])

    def _halves(self, cells: Array) -> Array:
        """Cut each cell across its longest edge, in the χ² metric at its centre."""
        (count, k, _), weights, centre = cells.shape, cells[..., :D_Y], self.centres(cells)
        sides = weights - weights[:, :1]
        edges = (sides.reshape(-1, k) @ self.corners).reshape(count, k, -1)
        edges *= np.sqrt(self.py / np.maximum(1 + centre @ self.corners, 1e-16))[:, None]
        if self.few_rows:
            edges = np.dstack([edges, sides * np.sqrt(IN_R / self.beta / centre)[:, None]])
        gram, each, (i, j) = edges @ edges.mT, np.arange(count), np.triu_indices(k, 1)
        longest = (gram[:, i, i] + gram[:, j, j] - 2 * gram[:, i, j]).argmax(axis=1)
        i, j = i[longest], j[longest]
        halves = np.concatenate([cells, cells])
        middle = self._vertices((weights[each, i] + weights[each, j]) / 2)
        halves[each, i] = halves[count + each, j] = middle
        return halves

    def close_in(
        self,
        bound: Callable[[Array], Array],
        goal: Callable[[], float],
        known: float,
        budget: float,
    ) -> tuple[float, bool]:
        """Lower a `known` bound on a maximum, by halving the cells whose `bound` is highest.

        Returns the bound that was proved, and whether it reached the goal, which may rise.
        """
        if len(self.corners) > MAX_CORNERS:
            return known, known <= goal()
        cells, bounds = self._vertices(np.eye(len(self.corners)))[None], np.array([known])
        closed, left = -np.inf, budget * WORK / self.cost
        room = MAX_NUMBERS * min(max(budget, 1), 4) / cells.size
        for _ in progress(iter(range(MAX_ROUNDS)), "proving"):
            order = np.argsort(-bounds, kind="stable")
            still_open = int((bounds > goal()).sum())
            count = int(min(max(still_open // 2, 200), still_open, left))
            if not count or still_open + count > room:
                break
            closed, left = bounds[order[still_open:]].max(initial=closed), left - count
            parts = [(cells[order[count:still_open]], bounds[order[count:still_open]])]
            for chosen in np.array_split(order[:count], -(-count // self.batch)):
                halves = self._halves(cells[chosen])
                # A half keeps its parent's bound if its own is higher, or has overflowed.
                own = np.nan_to_num(bound(halves), nan=np.inf, neginf=np.inf)
                own = np.minimum(own, np.tile(bounds[chosen], 2))
                done = own <= goal()
                closed = own[done].max(initial=closed)
                parts.append((halves[~done], own[~done]))
            cells, bounds = (np.concatenate(part) for part in zip(*parts, strict=True))
        proved = float(bounds.max(initial=closed))
        return proved, proved <= goal()
