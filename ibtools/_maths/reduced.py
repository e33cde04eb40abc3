"""A table cut down to what the bottleneck can see of it.

Empty rows and columns carry nothing. Rows with the same p(y|x) are treated alike by every optimal
encoder, and columns with the same p(x|y) tell the same story about X. Dropping and merging them
changes no result, and spares the solvers from dividing by zero.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from .._base.checks import Array
from .._base.notices import ticking
from .._table.joint import Joint
from .spectrum import singular_functions

TINY = 1e-300
"""Stands in for zero under a logarithm. Rows and columns lighter than this count as empty."""
SAME = 1e-13
"""Rows whose p(y|x) agree to this share are one row, parted only by the rounding of their sums."""
LARGE = 2000
"""With more cells, arithmetic costs more than the calls to NumPy, and shortcuts begin to pay."""
NEGLIGIBLE = 1e-12
"""In single precision a probability below this is zero, so that products of them cannot underflow,
which is slow."""
MILD, RARE = 10, 1e-8
"""Single precision serves a first pass up to this β, which multiplies its error, and if no row or
column is rarer than this."""


def single(probabilities: Array) -> Array:
    """In single precision, which halves the time of a product."""
    short: Any = probabilities.astype(np.float32)
    return np.multiply(short, short > NEGLIGIBLE, out=short)


def _merge_rows(p: Array) -> tuple[Array, NDArray[np.intp]]:
    """Add up the rows that are proportional. Also return the new place of each old row."""
    rows = p / p.sum(axis=1, keepdims=True)
    # Equal rows have equal keys, so sorting by a key makes them neighbours.
    key = np.log(np.maximum(rows, TINY)) @ np.random.default_rng(0).random(p.shape[1])
    order = np.argsort(key)
    rows = rows[order]
    first = np.append(True, (np.abs(rows[1:] - rows[:-1]) > SAME * rows[1:]).any(axis=1))
    if first.all():
        return p, np.arange(len(p))
    return np.add.reduceat(p[order], np.flatnonzero(first)), (first.cumsum() - 1)[order.argsort()]


class Reduced:
    """The distinct rows and columns of a Joint, and the way back to all of its rows."""

    def __init__(self, joint: Joint) -> None:
        self.joint = joint
        self.used = joint.px > TINY
        p = joint.p[self.used]
        with ticking("merging equal rows and columns", p.size // 1000):
            p, self.place = _merge_rows(p[:, p.sum(axis=0) > TINY / 2])
            self.p = np.ascontiguousarray(_merge_rows(p.T)[0].T)
        self.px, self.py = self.p.sum(axis=1), self.p.sum(axis=0)
        self.channel = self.p / self.px[:, None]
        self.width, self.large = max(self.p.shape), self.p.size > LARGE
        self.independent = min(self.p.shape) == 1
        contrast = self.channel / self.py - 1
        self.strength = float(np.abs(contrast).max())
        self.weak = self.strength < 0.5
        # Centred once more, so that rounding in p(y|x) is not mistaken for weak dependence.
        contrast -= (contrast @ self.py)[:, None]
        self.contrast = contrast - self.px @ contrast
        """p(y|x)/p(y) − 1."""

    @cached_property
    def spectrum(self) -> tuple[Array, Array, Array]:
        return singular_functions(self.p)

    @cached_property
    def columns(self) -> Array:
        """A row for each column of p(y|x), and a last row of ones. It multiplies twice as fast."""
        return np.ascontiguousarray(np.vstack([self.channel.T, np.ones(len(self.px))]))

    @cached_property
    def single_columns(self) -> Array:
        return single(self.columns)

    def allows_single(self, beta: float) -> bool:
        """Whether single precision would be both quicker and good to about six digits."""
        return self.large and beta < MILD and min(self.px.min(), self.py.min()) > RARE

    @cached_property
    def row_divergence(self) -> Array:
        """KL(p(y|x)‖p(y)) for each row."""
        return (self.channel * np.log(np.maximum(self.channel, TINY) / self.py)).sum(axis=1)

    @cached_property
    def blocks(self) -> Array:
        """A row of ones and zeros for each group of rows that shares no column with the rest.

        X and Y both name the block, so any β > 1 learns it.
        """
        if self.p.all():
            return np.ones((1, len(self.px)))
        links = csr_array(self.p > 0)
        count, block = connected_components(block_array([[None, links], [links.T, None]]))
        return (block[: len(self.px)] == np.arange(count)[:, None]).astype(float)

    def decode(self, r: Array) -> tuple[Array, Array]:
        """d(y) = Σ r(x) p(y|x) and θ(y) = ln(d(y)/p(y)), for each row of r."""
        d = np.maximum(r @ self.channel, TINY)
        return d, np.log1p(r @ self.contrast) if self.weak else np.log(d / self.py)

    def normalised(self, theta: Array) -> Array:
        """Shift each row of θ so that p(y) exp θ(y) sums to one."""
        theta = theta - theta.max(axis=1, keepdims=True)
        if self.weak and theta.min() > -1:
            return theta - np.log1p(np.expm1(theta) @ self.py)[:, None]
        return theta - np.log(np.exp(theta) @ self.py)[:, None]

    def spread(self, values: Array) -> Array:
        """Give every row of the Joint the values of its reduced row. Empty rows get zeros."""
        full = np.zeros((len(self.used), *values.shape[1:]))
        full[self.used] = values[self.place]
        return full
