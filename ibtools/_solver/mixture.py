"""The bottleneck as a mixture of decoders.

A symbol z is a weight w_z and a decoder d_z(y) = p(y) exp θ_z(y). The best encoder for them is

    q(z|x) = w_z exp(β Σ_y p(y|x) θ_z(y)) / N(x),

and the loss is −Σ_x p(x) ln N(x), in nats. Arrays here have one row for each symbol.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base.checks import MAX_ENCODER, Array
from .._maths.numerics import BATCH, exp_in_place, in_batches
from .._maths.reduced import TINY, Reduced
from . import sparse

MAX_ANSWER = 125_000_000
"""The most cells in a Solution's encoder, which is dense. Two such arrays are 2 GB."""


class Mixture:
    """Weights and decoders, with the encoder that they imply and one step of Algorithm 1 ahead.

    `q`, `d` and `next_theta` are the weights and decoders after that step. Symbols that no row
    uses are left out. If `thin`, the encoder and the posteriors are sparse arrays. Finding which
    of their cells are used is most of the work, so a mixture can keep to the `cells` of another.
    It is then `confined`.
    """

    def __init__(
        self, table: Reduced, beta: float, w: Array, theta: Array, cells: Array | None = None
    ) -> None:
        self.table, self.beta, w = table, beta, w / w.sum()
        self.confined = cells is not None and bool(cells.sum(axis=0).all())  # No row is left out.
        cells = cells if self.confined else sparse.pattern(table, beta, w, theta)
        self.thin = cells is not None
        if cells is None:
            encoder, self.log_norm = _encoded(table, beta * theta, w)
        else:
            encoder, self.log_norm = sparse.encoded(table, beta * theta, w, cells)
        q = encoder @ table.px
        if q.min() < TINY:
            w, theta, encoder, q = (a[q >= TINY] for a in (w, theta, encoder, q))
        self.w, self.theta, self.encoder, self.q = w, theta, encoder, q
        self.loss = -float(table.px @ self.log_norm)
        self.d, self.next_theta = decoded(table, encoder, q)

    @cached_property
    def r(self) -> Array:
        """The posteriors q(x|z)."""
        return _posteriors(self.table, self.encoder, self.q)

    @cached_property
    def log_a(self) -> Array:
        """ln(p(x)/N(x)), the weight of each row in the score of a decoder."""
        return np.log(self.table.px) - self.log_norm

    @classmethod
    def trivial(cls, table: Reduced, beta: float) -> Mixture:
        """One symbol, which says nothing."""
        return cls(table, beta, np.ones(1), np.zeros((1, len(table.py))))

    @classmethod
    def from_encoder(cls, table: Reduced, beta: float, encoder: Array) -> Mixture:
        """The weights and decoders of an encoder. Their loss is no higher than the encoder's."""
        q = encoder @ table.px
        encoder, q = encoder[q > TINY], q[q > TINY]
        return cls(table, beta, q, decoded(table, encoder, q)[1])

    def moved(self, w: Array, theta: Array, parents: NDArray[np.intp]) -> Mixture:
        """The mixture one step of Algorithm 1 beyond these symbols, each near its parent here."""
        cells = self.encoder[parents] if self.thin else None
        first = Mixture(self.table, self.beta, w, theta, cells)
        if first.thin:
            return first.stepped()
        w, theta = first.q, first.next_theta
        del first  # Two full encoders are enough to hold at once.
        return Mixture(self.table, self.beta, w, theta)

    def stepped(self, *, freely: bool = False) -> Mixture:
        """The mixture after one step of Algorithm 1."""
        cells = self.encoder if self.thin and not freely else None
        return Mixture(self.table, self.beta, self.q, self.next_theta, cells)

    @property
    def room(self) -> int:
        """How many more symbols fit in memory."""
        table, thin = self.table, self.thin and self.encoder.size < MAX_ENCODER // 8
        stored = MAX_ENCODER // (len(table.py) if thin else table.width)
        # The answer has every row and column of the Joint, merged or not.
        return max(min(stored, MAX_ANSWER // max(table.joint.p.shape)) - len(self.q), 0)

    @property
    def noise(self) -> float:
        """A generous estimate of the rounding error in the loss."""
        return 1e-15 * (1 + self.beta * min(self.table.strength, 2.0) - self.loss)


def _encoded(table: Reduced, exponent: Array, w: Array) -> tuple[Array, Array]:
    """The best encoder for these weights and decoders, and its ln N(x). `exponent` is βθ."""
    logits = exponent @ table.columns[:-1]
    logits += np.log(w)[:, None]
    top = logits.max(axis=0)
    logits -= top
    encoder = exp_in_place(logits)
    total = encoder.sum(axis=0)
    encoder /= total
    return encoder, top + np.log(total)


def _posteriors(table: Reduced, encoder: Array, q: Array) -> Array:
    r = encoder * table.px
    if not isinstance(r, np.ndarray):
        return (r / q[:, None]).tocsr()
    r /= q[:, None]
    return r


def decoded(table: Reduced, encoder: Array, q: Array) -> tuple[Array, ...]:
    """The decoders of an encoder whose weights are q, and their θ."""
    if not isinstance(encoder, np.ndarray):
        d, theta = table.decode(_posteriors(table, encoder, q))
        theta = table.normalised(np.maximum(theta, sparse.FLOOR))  # Sparse sums round more.
        return np.maximum(d, table.py * np.exp(sparse.FLOOR)), theta
    if encoder.size <= BATCH:
        return table.decode(_posteriors(table, encoder, q))
    return in_batches(
        lambda e, q: table.decode(_posteriors(table, e, q)), len(table.px), encoder, q
    )
