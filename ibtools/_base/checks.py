"""Turn arguments into clean numbers, or say what is wrong with them and where."""

import numbers
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
MAX_CELLS = 10_000_000
MAX_ENCODER = 25_000_000
"""The most numbers stored in an encoder. The solver holds about ten such arrays, which is 2 GB."""
MAX_HISTORY = 100_000_000
"""The most cells in the history of an iteration. It is held twice for a moment, which is 1.6 GB."""


def check_size(rows: int, columns: int) -> None:
    """Refuse a table of more than MAX_CELLS cells. Call this before allocating one."""
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"the table would have {rows:,} rows and {columns:,} columns, over the limit of "
            f"{MAX_CELLS:,} cells. Is one variable an ID or a continuous measurement? "
            "Choose another, or group its values with bins."
        )


def _place(index: tuple[int, ...]) -> str:
    if not index:
        return ""
    if len(index) == 2:
        return f" at row {index[0]}, column {index[1]} (counting from 0)"
    return f" at position {', '.join(map(str, index))} (counting from 0)"


def _check_not_ragged(values: Any, name: str) -> None:
    if not isinstance(values, list | tuple) or not values:
        return
    sizes = [len(v) if isinstance(v, list | tuple) or np.ndim(v) else None for v in values]
    for row, size in enumerate(sizes):
        if size != sizes[0]:
            found, first = (
                "a single value" if n is None else f"{n} entries" for n in (size, sizes[0])
            )
            raise ValueError(f"{name} is ragged: row {row} has {found} but row 0 has {first}")


def as_numbers(values: ArrayLike, name: str) -> Array:
    """A fresh float array of finite numbers, of any shape, not empty."""
    _check_not_ragged(values, name)
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(values.mask, np.nan, values.data)
    try:
        raw = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is ragged: its entries differ in length") from error
    except TypeError as error:
        raise ValueError(f"{name} is no array of numbers: {error}") from error
    if raw.size == 0:
        raise ValueError(f"{name} is empty: its shape is {raw.shape}")
    if raw.dtype.kind not in "biuf":
        for index, value in np.ndenumerate(np.asarray(values, dtype=object)):
            if not isinstance(value, numbers.Real | Decimal | np.bool_):
                raise ValueError(f"{name} has {value!r}{_place(index)}, which is not a real number")
    try:
        array = np.array(raw, dtype=float, order="C")
    except OverflowError as error:
        raise ValueError(f"{name} has a number above 1e308, which is too large") from error
    _refuse(array, np.isnan(array), name, "a missing value")
    _refuse(array, np.isinf(array), name, "an infinite value")
    return array


def _refuse(array: Array, bad: NDArray[np.bool_], name: str, what: str) -> None:
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        value = "NaN" if np.isnan(array[index]) else f"{array[index]:g}"
        raise ValueError(f"{name} has {what}, {value}{_place(index)}")


def as_non_negative(values: ArrayLike, name: str) -> Array:
    """As `as_numbers`, with no negative entry."""
    array = as_numbers(values, name)
    _refuse(array, array < 0, name, "a negative value")
    return array


def as_distribution(values: ArrayLike, name: str, axis: int | None = None) -> Array:
    """Counts or probabilities, scaled to sum to one overall or along `axis`."""
    array = as_non_negative(values, name)
    if array.ndim == 0:
        raise ValueError(f"{name} is a single number; give one entry for each outcome")
    largest = array.max(axis=axis, keepdims=True)
    if not largest.all():
        where = f"row {int(np.argmin(largest))} of " if largest.size > 1 else ""
        raise ValueError(f"{where}{name} is empty: every entry is zero")
    # Scaling by a power of two is exact, and keeps the sum from overflowing.
    array = np.ldexp(array, -np.frexp(largest)[1])
    return array / array.sum(axis=axis, keepdims=True)


def as_pair(r: ArrayLike, p: ArrayLike) -> tuple[Array, Array]:
    """The two distributions of a divergence, which must have one shape."""
    r, p = as_distribution(r, "r"), as_distribution(p, "p")
    if r.shape != p.shape:
        raise ValueError(f"r has shape {r.shape} but p has shape {p.shape}; they must match")
    return r, p


def as_scalar(value: float, name: str) -> float:
    """One finite number that is not negative."""
    array = as_non_negative(value, name)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, not an array of shape {array.shape}")
    return float(array)


def as_betas(betas: ArrayLike) -> Array:
    """Values of β as a flat array."""
    array = np.atleast_1d(as_non_negative(betas, "betas"))
    if array.ndim > 1:
        raise ValueError(f"betas must be a flat list, not an array of shape {array.shape}")
    return array


def as_count(value: int, name: str, least: int = 1) -> int:
    """A whole number of at least `least`."""
    number = as_scalar(value, name)
    if number < least or not number.is_integer():
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)
