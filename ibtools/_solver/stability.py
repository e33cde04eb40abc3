"""How near each symbol is to splitting.

Inside symbol z the table is q(x|z) p(y|x). Its kernel K turns negative where βρ² passes 1.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Array
from .._maths.numerics import in_batches, lanczos
from .._maths.reduced import NEGLIGIBLE, TINY, single
from .mixture import Mixture
from .sparse import occupied

SOFT = 0.7
"""A symbol whose βρ² is above this is near enough to splitting to need its exact value."""
KRYLOV = 16
"""The steps in a run of Lanczos's method. With no more rows or columns than this, `eigh` is exact
and as quick."""
MAX_RUNS = 8
"""A run is repeated while it leaves in doubt on which side of 1 βρ² lies, up to this many times."""


class Modes(NamedTuple):
    """Symbols that are close to splitting, with βρ² of the table inside each.

    Its leading singular function is f(x) = Σ p(y|x) g(y).
    """

    symbols: NDArray[np.intp]
    strength: Array
    g: Array


def soft_modes(mixture: Mixture) -> Modes:
    """Find the leading singular function inside each symbol that may be soft."""
    table, beta = mixture.table, mixture.beta
    # The sum of all the ρ² is cheap, and rules most symbols out.
    total = (mixture.r @ table.channel**2 / mixture.d).sum(axis=1) - 1
    symbols = np.flatnonzero(beta * total > SOFT)
    if not symbols.size:
        return Modes(symbols, np.zeros(0), np.zeros((0, len(table.py))))
    if mixture.thin:  # One broad symbol makes its whole batch dense, so the broad go together.
        symbols = symbols[np.argsort((mixture.r > 0).sum(axis=1)[symbols], kind="stable")]
    exact = min(table.p.shape) <= KRYLOV

    def leading(symbols: NDArray[np.intp]) -> tuple[Array, Array]:
        (rows, r), d = occupied(mixture.r[symbols]), mixture.d[symbols]
        columns = table.columns[:-1, rows]
        if exact:
            g = _exact(table.channel[rows], r, d)
        elif table.allows_single(beta):  # An error in g enters βρ² only as its square.
            d = np.maximum(d, NEGLIGIBLE)
            g = _iterated(table.single_columns[:-1, rows], beta, single(r), d)
        else:
            g = _iterated(columns, beta, r, d)
        g /= np.sqrt(d)
        g -= np.vecdot(g, d)[:, None]
        f = g @ columns
        return g, np.vecdot(r * f, f)

    width = table.p.size if exact else max(len(table.px), KRYLOV * len(table.py))
    g, variance = in_batches(leading, width, symbols)
    soft = beta * variance > SOFT
    return Modes(symbols[soft], beta * variance[soft], g[soft] / np.sqrt(variance[soft, None]))


def _exact(channel: Array, r: Array, d: Array) -> Array:
    """√d(y) g(y) for each symbol, from the smaller of its two Gram matrices."""
    b = np.sqrt(r)[:, :, None] * (channel - d[:, None]) / np.sqrt(d[:, None])
    if channel.shape[0] >= channel.shape[1]:
        return np.linalg.eigh(b.mT @ b)[1][:, :, -1]
    g = (b.mT @ np.linalg.eigh(b @ b.mT)[1][:, :, -1:])[:, :, 0]
    return g / (np.linalg.norm(g, axis=1, keepdims=True) + TINY)


def _iterated(columns: Array, beta: float, r: Array, d: Array) -> Array:
    """The same from products with the channel, which all the symbols share."""

    def product(r: Array, root: Array, g: Array) -> Array:
        f = (g / root - np.vecdot(g, root)[:, None]).astype(r.dtype, copy=False) @ columns
        f *= r
        return beta * (f @ columns.T / root - f.sum(axis=1, keepdims=True) * root)

    g, doubtful = np.random.default_rng(0).normal(size=d.shape), np.arange(len(d))
    for _ in range(MAX_RUNS):
        if not doubtful.size:
            break
        inside = partial(product, r[doubtful], np.sqrt(d[doubtful]))
        strength, error, g[doubtful] = lanczos(inside, g[doubtful], KRYLOV)
        doubtful = doubtful[2 * error > np.abs(1 - strength)]
    return g
