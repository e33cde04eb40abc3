"""One Newton step for all the weights and decoders of a mixture.

A change is an array with a row (δθ, δ ln w) for each symbol. The Hessian is never formed: a product
with it costs about one step of Algorithm 1, and conjugate gradients need nothing else.
"""

import math

import numpy as np
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import splu

from .._base.checks import MAX_CELLS, Array
from .._maths.numerics import MAX_PRODUCTS, Operator, newton_step
from .._maths.reduced import single
from .mixture import Mixture
from .sparse import sampler

STIFF = 15
"""Once a step needs this many products with the Hessian, a rough inverse repays its cost."""
STUCK = 50
"""So many in spite of it can be the fault of single precision."""
SMOOTH = 8
"""A rough inverse treats a symbol's weight and its tilts along the first few singular functions,
this many in all. On colour palettes more of them cost as much time as they save."""
EFFORT, LARGEST = 8, 4000
"""It takes fewer, if forming it would cost more than about this many products with the Hessian, or
twice as many as a step has needed; or if its matrix would have more rows than this."""
DAMPING = 0.3
"""It ignores curvatures under this multiple of residual/radius, which would only send the step far
outside the trust region."""
JITTER = 1e-9
"""Within one narrow symbol two singular functions can agree to rounding. This keeps them apart."""


def direction(
    mixture: Mixture, residual: Array, radius: float, accuracy: float, *, stiff: int, exact: bool
) -> tuple[Array, float, int]:
    """The step, its length and its number of products.

    `stiff` is the most products that a step has needed, if that was many, and otherwise zero.
    `exact` says that they need double precision.
    """
    d = np.concatenate([mixture.d, np.ones((len(mixture.q), 1))], axis=1)
    scale = np.full(d.shape[1], mixture.beta)
    scale[-1] = 1
    response = _thin_response(mixture) if mixture.thin else _response(mixture, exact=exact)

    def hessian(x: Array) -> Array:
        stepped = response(x * scale) / d
        stepped[:, :-1] -= stepped[:, -1:]
        return x - stepped

    mass = mixture.q[:, None] * d * scale
    if not stiff and not mixture.thin:
        return newton_step(hessian, mass, residual, radius, accuracy, floored=True, most=STIFF)
    damping = DAMPING * math.sqrt(np.vdot(mass * residual, residual)) / radius
    if mixture.thin:
        inverse: Operator | None = _thin_inverse(mixture, damping)
    else:
        inverse = _rough_inverse(mixture, damping, 2 * stiff if stiff > 2 * STIFF else EFFORT)
    most = MAX_PRODUCTS if exact else STUCK
    return newton_step(
        hessian, mass, residual, radius, accuracy, floored=True, inverse=inverse, most=most
    )


def _response(mixture: Mixture, *, exact: bool) -> Operator:
    """How a change of (βθ, ln w) moves (q(y, z), q(z)) in a step of Algorithm 1, over q(z)."""
    table = mixture.table
    columns, encoder, r = table.columns, mixture.encoder, mixture.r
    if short := not exact and table.allows_single(mixture.beta):
        columns, encoder, r = table.single_columns, single(encoder), single(r)
    space = np.empty(r.shape, r.dtype)

    def response(x: Array) -> Array:
        # δ ln q(z|x), before and after normalising
        change = np.dot(x.astype(np.float32) if short else x, columns, out=space)
        change -= np.einsum("zx,zx->x", encoder, change)
        change *= r
        # The two products are the same, but the first is the quicker in single precision.
        return np.dot(columns, change.T).T if short else np.dot(change, columns.T)

    return response


def _thin_response(mixture: Mixture) -> Operator:
    """The same for a sparse encoder."""
    table, encoder = mixture.table, csr_array(mixture.encoder)
    (z, x), rows = encoder.tocoo().coords, np.ascontiguousarray(table.columns.T)
    r, sampled = encoder.data * table.px[x] / mixture.q[z], sampler(table, encoder)

    def response(step: Array) -> Array:
        change = sampled(step[:, :-1] + step[:, -1:])
        change -= np.bincount(x, encoder.data * change)[x]
        return csr_array((r * change, x, encoder.indptr), shape=encoder.shape) @ rows

    return response


def _thin_inverse(mixture: Mixture, damping: float) -> Operator:
    """Invert the Hessian of the weights alone, which is as sparse as the encoder."""
    q, root = mixture.q, mixture.encoder * np.sqrt(mixture.table.px) / np.sqrt(mixture.q)[:, None]
    root = root * (root > JITTER)
    hessian = root @ root.T + (damping + JITTER) * eye_array(len(q))
    factor = splu(hessian.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)  # It needs no pivots.

    def inverse(x: Array) -> Array:
        return np.column_stack([x[:, :-1], factor.solve(np.sqrt(q) * x[:, -1]) / np.sqrt(q)])

    return inverse


def _rough_inverse(mixture: Mixture, damping: float, effort: int) -> Operator | None:
    """Invert the Hessian on a few smooth changes of each symbol, and leave the rest alone.

    The Hessian is near the identity for a jagged change of a decoder, which the channel blurs
    away. It is the smooth changes, neighbours sliding together, that make conjugate gradients slow.
    """
    table, beta, q, d = mixture.table, mixture.beta, mixture.q[:, None, None], mixture.d
    k, m = d.shape
    fits = min(MAX_CELLS // mixture.r.size, LARGEST // k)
    if not (j := min(SMOOTH, math.isqrt(4 * effort * m // k), fits)):
        return None
    g = table.spectrum[2][: j - 1]
    j, mean, z = len(g) + 1, d @ g.T, np.arange(k)
    # Change a of symbol z moves ln q(z|x) by change[z, a, x], before normalising.
    change = np.ones((k, j, len(table.px)))
    change[:, :-1] = beta * (g @ table.columns[:-1] - mean[:, :, None])
    gram = np.zeros((k, j, j))  # The inner products of a symbol's changes.
    square = (g * d[:, None]) @ g.T * (1 + JITTER * np.eye(j - 1))
    gram[:, :-1, :-1], gram[:, -1, -1] = beta * (square - mean[:, :, None] * mean[:, None]), 1
    own = gram - (change * mixture.r[:, None]) @ change.mT
    change *= (mixture.encoder * np.sqrt(table.px))[:, None]
    hessian = change.reshape(k * j, -1) @ change.reshape(k * j, -1).T
    blocks = hessian.reshape(k, j, k, j)
    blocks[z, :, z] += q * own
    for _ in range(12):  # Away from a minimum, it takes more damping to make it positive.
        blocks[z, :, z] += damping * q * gram
        factor, failed = dpotrf(hessian.T, lower=1, clean=0)
        if not failed:
            break
        damping = 4 * max(damping, math.sqrt(JITTER))
    else:
        return None

    # The last column of x is δ ln w. Centring a tilt shifts δθ by a constant, the last row here.
    basis = np.zeros((j + 1, m + 1))
    basis[: j - 1, :-1], basis[-2, -1], basis[-1, :-1] = g, 1, 1
    mass = q[:, 0] * np.column_stack([beta * d, np.ones(k)])
    shift = np.column_stack([mean, np.zeros(k)])

    def inverse(x: Array) -> Array:
        along = (mass * x) @ basis.T
        right = (along[:, :-1] - shift * along[:, -1:]).ravel()
        along[:, :-1] = dtrsv(factor, dtrsv(factor, right, lower=1), lower=1, trans=1).reshape(k, j)
        along[:, -1] = -np.vecdot(along[:, :-1], shift)
        return x + along @ basis

    return inverse
