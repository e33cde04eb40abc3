"""What a solver returns: an encoder and everything that follows from it."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .._base.checks import Array
from .._base.display import Grid, Result
from .._maths.measures import LN2, information
from .._table.joint import Joint

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class History(Result):
    """The course of Algorithm 1. Entry 0 is the start, and entry n follows step n.

    Attributes
    ----------
    encoder : array, shape (steps + 1, |X|, |Z|)
        The encoders, with the symbols in the order of the start.
    i_zx, i_zy, loss : array, shape (steps + 1,)
        Their informations and loss, in bits.
    """

    encoder: Array
    i_zx: Array
    i_zy: Array
    loss: Array


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result):
    """An encoder for one value of β, with its informations in bits.

    Attributes
    ----------
    beta : float
        The trade-off parameter.
    i_zx, i_zy, loss : float
        I(Z;X), I(Z;Y) and I(Z;X) − β I(Z;Y).
    gap : float
        How far the loss can be above the global optimum. It rests on a search for a better
        decoder, and is a proof only as far as that search is global. `certify` proves a bound.
    converged : bool
        Whether the method met its tolerance. For `solve` that means a gap of at most 1e-9 bits
        (or the rounding error of the loss, if β is so large that this is more). For
        `blahut_arimoto` it means only that the encoder stopped moving.
    steps : int
        The number of iterations.
    encoder : array, shape (|X|, |Z|)
        q(z|x). An empty row of the table gets q(z).
    decoder : array, shape (|Z|, |Y|)
        q(y|z).
    qz : array, shape (|Z|,)
        q(z). `solve` puts the heaviest symbol first.
    x_labels, y_labels : tuple of str
        The table's labels.
    history : History or None
        Every step, if `blahut_arimoto` was asked to keep them.
    """

    beta: float
    i_zx: float
    i_zy: float
    loss: float
    gap: float
    converged: bool
    steps: int
    encoder: Array = field(repr=False)
    decoder: Array = field(repr=False)
    qz: Array
    x_labels: tuple[str, ...] = field(repr=False)
    y_labels: tuple[str, ...] = field(repr=False)
    history: History | None = field(default=None, repr=False)

    _units: ClassVar[dict[str, str]] = dict.fromkeys(["i_zx", "i_zy", "loss", "gap"], "bits")

    def to_frame(self) -> "DataFrame":
        """The encoder q(z|x) as a pandas DataFrame, with a labelled row for each x."""
        return self._grids()[0]._replace(values=self.encoder).to_frame()

    def _grids(self) -> list[Grid]:
        symbols = [f"z{z}" for z in range(len(self.qz))]
        return [Grid("Encoder q(z|x)", self.encoder.round(4), self.x_labels, symbols)]

    def _note(self) -> str:
        return "The gap is a bound only as far as its search is global. ib.certify proves one."


def informations(joint: Joint, encoder: Array) -> tuple[float, float]:
    """I(Z;X) and I(Z;Y) in bits."""
    if encoder.shape[1] == 1:
        return 0.0, 0.0
    i_zx = information(joint.px[:, None] * encoder) / LN2
    return i_zx, min(i_zx, information(encoder.T @ joint.p) / LN2)


def make_solution(
    joint: Joint, beta: float, encoder: Array, *, gap: float, converged: bool, steps: int
) -> Solution:
    """Work out a Solution's other fields from its encoder, whose empty rows are overwritten."""
    qz = joint.px @ encoder
    encoder[joint.px == 0] = qz
    decoder = np.tile(joint.py, (len(qz), 1))
    np.divide(encoder.T @ joint.p, qz[:, None], out=decoder, where=qz[:, None] > 0)
    i_zx, i_zy = informations(joint, encoder)
    loss = i_zx - beta * i_zy if i_zy else i_zx
    return Solution(
        beta, i_zx, i_zy, loss, gap, converged, steps,
        encoder, decoder, qz, joint.x_labels, joint.y_labels,
    )  # fmt: skip
