"""The bottleneck of colour naming, by `curve` and by the field's usual method."""

import colorsys
import math
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

import ibtools as ib

from .measure import timed
from .peers import Array

BETAS = np.geomspace(1.01, 1.3, 30)
SRGB_TO_XYZ = np.array(
    [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
)


def gamut_surface() -> Array:
    """CIELAB coordinates of 40 hues at 8 lightnesses, as saturated as sRGB allows, and 10 greys."""
    levels = np.linspace(0, 1, 10)
    hues = [colorsys.hls_to_rgb(h / 40, level, 1) for level in levels[1:-1] for h in range(40)]
    rgb = np.vstack([hues, levels[:, None] * np.ones(3)])
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = linear @ SRGB_TO_XYZ.T / SRGB_TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * 841 / 108 + 4 / 29).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def meanings(lab: Array) -> Array:
    """The table of Zaslavsky, Kemp, Regier and Tishby (2018), with a uniform p(x)."""
    likeness = np.exp(-((lab[:, None] - lab) ** 2).sum(axis=2) / 128)
    return likeness / likeness.sum(axis=1, keepdims=True) / len(lab)


def annealed(p: Array) -> Array:
    """Losses of Algorithm 1, annealed down from Z = X, until a step gains under 1e-6 bits."""
    px, py = p.sum(axis=1), p.sum(axis=0)
    channel, encoder, losses = p / px[:, None], np.eye(len(px)), []
    for beta in BETAS[::-1]:
        previous, loss = math.inf, sys.float_info.max
        while previous - loss >= 1e-6:
            encoder = encoder[:, px @ encoder > 1e-10]  # Idle symbols are dropped.
            qz = px @ encoder
            decoder = np.maximum(encoder.T @ p / qz[:, None], 1e-300)
            logits = np.log(qz) + beta * channel @ np.log(decoder / py).T
            top = logits.max(axis=1, keepdims=True)
            encoder = np.exp(logits - top)
            total = encoder.sum(axis=1, keepdims=True)
            encoder /= total
            previous, loss = loss, -px @ (top + np.log(total))[:, 0] / math.log(2)
        losses.append(loss)
    return np.array(losses[::-1])


def compare(lab: Array) -> str:
    """Time both methods on a palette."""
    p = meanings(lab)
    ours, c = timed(partial(ib.curve, p, BETAS), 3)
    theirs, losses = timed(partial(annealed, p), 3)
    return (
        f"ibtools {ours:.1f} s, annealing {theirs:.1f} s, {theirs / ours:.2f} times as fast; "
        f"up to {max(len(s.qz) for s in c.solutions)} symbols, "
        f"gap {max(s.gap for s in c.solutions):.0e}; annealing's loss higher by "
        f"{(losses - c.loss).min():.0e} to {(losses - c.loss).max():.0e} bits"
    )


def against_annealing() -> Iterator[str]:
    """curve at 30 values of β in [1.01, 1.3], on 330 colours from the surface of sRGB."""
    yield compare(gamut_surface())
