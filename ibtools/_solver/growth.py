"""The two ways for a mixture to gain a symbol: one of its own splits, or a new one appears."""

from functools import partial

import numpy as np

from .._base.checks import MAX_CELLS, Array
from .._maths.numerics import in_batches
from .._maths.reduced import TINY
from .mixture import Mixture, decoded
from .sparse import dense
from .stability import Modes

UNSTABLE = 1 + 1e-8
"""A split gains about (βρ² − 1)², so for a βρ² below this the gain is lost in rounding."""
LARGEST_LOG = 680
"""The exponential of this can still be summed, and inverted, in a float."""
LIGHTEST = 1e-290
"""The least weight of a new symbol: it can shrink in every try and still not count as zero."""
TRIES = 12
"""How often a change that raises the loss is made smaller and tried again."""


def split(mixture: Mixture, modes: Modes) -> Mixture | None:
    """Halve each unstable symbol along its f(x). None if that cannot lower the loss."""
    table, beta = mixture.table, mixture.beta
    most = min(mixture.room, MAX_CELLS // len(table.px))
    unstable = np.flatnonzero(modes.strength > UNSTABLE)[:most]
    if not unstable.size:
        return None
    symbols, strength, g = modes.symbols[unstable], modes.strength[unstable], modes.g[unstable]
    push = np.sqrt(np.minimum(3 * (strength - 1), 1.0))[:, None] * g @ table.columns[:-1]
    whole, parents = dense(mixture.encoder[symbols]), np.append(np.arange(len(mixture.q)), symbols)
    for _ in range(TRIES):
        tilt = np.tanh(push)
        if beta * ((whole * tilt**2) @ table.px).sum() < mixture.noise:
            break  # Too little of X would move for the loss to show it.
        w, theta = mixture.q[parents], mixture.next_theta[parents]
        for sign, places in ((-1, symbols), (1, slice(len(mixture.q), None))):
            half = whole * (1 + sign * tilt) / 2
            w[places] = np.maximum(half @ table.px, TINY)
            theta[places] = decoded(table, half, w[places])[1]
        trial = mixture.moved(w, theta, parents)
        if trial.loss < mixture.loss - mixture.noise:
            return trial
        push /= 2
    return None


def joined(mixture: Mixture, theta: Array) -> Mixture:
    """Add decoders with c(d) > 0, each at about the weight that would be best for it alone."""
    table, beta, theta = mixture.table, mixture.beta, theta[: mixture.room]
    (odds,) = in_batches(partial(_best_odds, mixture), len(table.px), theta)
    theta = np.vstack([mixture.theta, theta])
    for _ in range(TRIES):
        trial = Mixture(table, beta, np.append(mixture.w, odds), theta)
        if trial.loss <= mixture.loss + mixture.noise:
            break
        odds /= 3
    return trial


def _best_odds(mixture: Mixture, theta: Array) -> tuple[Array]:
    """With b = N(x)/exp(β Σ p(y|x) θ), the best odds solve 1/Σ p(x)/(b + odds) = 1 + odds.

    The left side is concave, so Newton's method rises to the root without overshooting.
    """
    px = mixture.table.px
    log_b = mixture.log_norm - mixture.beta * theta @ mixture.table.columns[:-1]
    b, odds = np.exp(np.clip(log_b, -LARGEST_LOG, LARGEST_LOG)), np.zeros(len(theta))
    for _ in range(4):
        terms = 1 / (b + odds[:, None])
        mean = 1 / (terms @ px)
        terms *= mean[:, None]
        slope = np.maximum(np.vecdot(terms * px, terms) - 1, np.finfo(float).eps)
        odds = np.clip(odds + (1 + odds - mean) / slope, LIGHTEST, 1.0)
    return (odds,)
