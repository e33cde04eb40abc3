"""Encoders that are nearly all zeros, as when thousands of rare words each earn a symbol.

Leaving a symbol out of a row's sum N(x) can only raise the loss of the mixture, and the gap is a
bound for any N. So what is dropped here can cost accuracy, but cannot make a result untrue.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from .._base.checks import MAX_ENCODER, Array
from .._maths.numerics import BATCH, Operator, batch_size, in_batches
from .._maths.reduced import Reduced

LEAST, THIN = 300_000, 0.05
"""Sparse storage pays for an encoder with this many cells, of which at most this share is used."""
FLOOR = -55.0
"""A row does not use a decoder that fits it worse than its mixture does by this much, in nats. What
a decoder loses thereby is under p(y) exp FLOOR, so θ is held above FLOOR, and can grow from it."""
COARSE = 1e4
"""Up to this β, single precision is good enough to tell which entries are used."""


def pattern(table: Reduced, beta: float, w: Array, theta: Array) -> csr_array | None:
    """The cells that this mixture's encoder uses, or None if it is better stored in full."""
    n, k = len(table.px), len(w)
    if n * k < LEAST:
        return None
    columns = (table.single_columns if beta < COARSE else table.columns)[:-1]
    exponent, log_w = (a.astype(columns.dtype) for a in (beta * theta.T, np.log(w)))
    sample = columns[:, :: 1 + n // 100]
    if n * k <= MAX_ENCODER and _used(sample.T @ exponent, log_w, k).mean() > THIN:
        return None
    size, most = 4 * batch_size(k), max(MAX_ENCODER // (4 * n), 2)
    places = [
        i * k + np.flatnonzero(_used(columns[:, i : i + size].T @ exponent, log_w, most))
        for i in range(0, n, size)
    ]
    x, z = np.divmod(np.concatenate(places), k)
    return csr_array((np.ones(len(x)), (z, x)), shape=(k, n))


def encoded(table: Reduced, exponent: Array, w: Array, cells: csr_array) -> tuple[csr_array, Array]:
    """The best encoder that uses only these cells, and its ln N(x). `exponent` is βθ."""
    z, x = cells.tocoo().coords
    logits, top = sampler(table, cells)(exponent) + np.log(w)[z], np.full(len(table.px), -np.inf)
    np.maximum.at(top, x, logits)
    values = np.exp(logits - top[x])
    total = np.bincount(x, values)
    encoder = csr_array((values / total[x], x, cells.indptr), shape=cells.shape)
    return encoder, top + np.log(total)


def _used(fit: Array, log_w: Array, most: int) -> NDArray[np.bool_]:
    """Which symbols each row uses, from the logarithm of how well they fit it. At most `most`."""
    logits = fit + log_w
    used = fit >= logits.max(axis=1, keepdims=True) + FLOOR
    if np.count_nonzero(used) > most * len(fit):
        np.put_along_axis(used, np.argpartition(-logits, most, axis=1)[:, most:], False, axis=1)
    return used


def sampler(table: Reduced, cells: csr_array) -> Operator:
    """The function that gives Σ_y p(y|x) exponent(z, y) at these cells alone, in their order."""
    (z, x), n = cells.tocoo().coords, len(table.px)
    broad = np.diff(cells.indptr) > THIN * n  # For such a symbol the whole row is quicker.
    (many,), (few,) = broad[z].nonzero(), (~broad[z]).nonzero()
    places, z, x = (broad.cumsum() - 1)[z[many]] * n + x[many], z[few], x[few]

    def sampled(exponent: Array) -> Array:
        def products(z: NDArray[np.intp], x: NDArray[np.intp]) -> tuple[Array]:
            return (np.vecdot(exponent.take(z, axis=0), table.channel.take(x, axis=0)),)

        values = np.empty(cells.nnz)
        values[many] = (exponent[broad] @ table.columns[:-1]).take(places)
        (values[few],) = in_batches(products, len(table.py), z, x, cells=BATCH // 4)
        return values

    return sampled


def thinned(batches: Iterable[Array]) -> csr_array:
    """Stack batches of probabilities without the negligible ones, as many batches as stay cheap."""
    parts, stored = [], 0
    for batch in batches:
        parts.append(csr_array(np.where(batch > np.exp(FLOOR), batch, 0.0)))
        if (stored := stored + parts[-1].nnz) > THIN * MAX_ENCODER:
            break
    return vstack(parts, format="csr")


def occupied(rows: Array | csr_array) -> tuple[NDArray[np.intp] | slice, Array]:
    """The columns that these rows of a matrix use, and the dense block that they fill."""
    if isinstance(rows, np.ndarray):
        return slice(None), rows
    used = np.unique(rows.indices)
    return used, rows[:, used].toarray()


def dense(matrix: Array | csr_array) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray(order="C")
