"""A sharper bound on the score in a cell, for tables with many rows and few columns.

Many rows make the score nearly flat, so a bound must follow its shape closely. Around a decoder d,

    exp c(d(1 + δ)) = exp c(d) · Σ_x r(x) Π_y (1 + δ_y)^(β p(y|x)),

where r is the posterior of d. The binomial series turns the sum into a polynomial and a remainder.
On a simplex, a polynomial is at most the largest of its coefficients in Bernstein's basis.
"""

from itertools import combinations_with_replacement

import numpy as np
from scipy.special import binom, factorial

from .._base.checks import Array

DEGREES = {2: 5, 3: 5, 4: 5, 5: 3, 6: 3, 7: 3}
"""The degree that is quickest for each number of columns."""
MAX_ROWS = 300_000
"""With more, the rows' terms would crowd the memory, and the budget would allow few cells."""
COST = 8000
"""What the polynomials add to the cost of halving a cell."""
HALVINGS, PIECES = 24, 16
"""Halving a polynomial is cheap, and is done this often while a cell has this few open pieces."""


class Taylor:
    """The Taylor polynomials of exp c for m columns and one value of β."""

    def __init__(self, m: int, beta: float, rounding: float) -> None:
        self.beta, self.degree = beta, (degree := DEGREES[m])
        # A term lists the columns whose δ it multiplies.
        self.terms = [
            term for j in range(degree + 1) for term in combinations_with_replacement(range(m), j)
        ]
        powers = np.array([[term.count(y) for y in range(m)] for term in self.terms])
        self.powers = powers[powers.sum(axis=1) == degree]
        self.lattice = self.powers / degree
        self.fit = np.linalg.inv(self.basis(self.lattice))
        """From a polynomial's values on the lattice to its Bernstein coefficients."""
        self.series = (self.fit @ binom(beta * self.lattice[:, None], powers).prod(axis=2)).T
        """From Σ r(x) basis(p(y|x)) to the coefficient of each term."""
        self.rounding = rounding * np.abs(self.fit).sum(axis=1).max()
        self.cuts = [self._cut(np.eye(m), j) for j in range(m - 1, 0, -1)]

    def basis(self, points: Array) -> Array:
        """Bernstein's polynomials at points of the simplex. They are positive and sum to one."""
        values = np.tile(factorial(self.degree) / factorial(self.powers).prod(1), (len(points), 1))
        for column, powers in zip(points.T, self.powers.T, strict=True):
            values *= np.vander(column, self.degree + 1, increasing=True)[:, powers]
        return values

    def _cut(self, v: Array, j: int) -> Array:
        """From coefficients to those on two halves, ordered so that the cuts in turn stay plump."""
        shared = np.vstack([(v[0] + v[j]) / 2, v[j + 1 :]])
        halves = np.vstack([v[:j], shared]), np.vstack([v[1 : j + 1], shared])
        return np.vstack([self.fit @ self.basis(self.lattice @ half) for half in halves]).T

    def remainder(self, d: Array, delta: Array) -> Array:
        """The most that the higher terms add on each cell, as a share of the highest exp c of all.

        On the circle |t| = R, exp c(d(1 + tδ)) is at most that highest value times
        (1 + R² Σ d δ²)^(β/2), so Cauchy's estimate bounds each term.
        """
        chi2 = np.vecdot(delta**2, d[:, None]).max(axis=1)
        radius = 1 / np.maximum(
            np.abs(delta).max(axis=(1, 2)), np.sqrt(self.beta * chi2 / (self.degree + 1))
        )
        first = np.exp(self.beta * radius**2 * chi2 / 2) / radius**self.degree
        return np.where(radius > 1, first / (radius - 1), np.inf)

    def highest(self, moments: Array, delta: Array, enough: Array) -> Array:
        """A bound on each cell's polynomial, sharpened until it is under `enough` or cannot be."""
        coefficients = dict(zip(self.terms, self.series @ moments.T, strict=True))
        points = self.lattice @ delta.T

        def horner(term: tuple[int, ...]) -> Array:
            value = coefficients[term]
            for y in range(max(term, default=0), len(points)) if len(term) < self.degree else ():
                value = value + points[y] * horner((*term, y))
            return value

        reach = (self.beta + self.degree) * np.abs(delta).max(axis=(1, 2))
        error = self.rounding * (1 + reach) ** self.degree
        pieces, cell = (self.fit @ horner(())).T, np.arange(len(delta))
        top, limit = np.ones(len(delta)), enough - 2 * error
        for turn in range(HALVINGS + 1):
            most = pieces.max(axis=1)
            stuck = np.bincount(cell, most > limit[cell], len(top)) > PIECES
            stuck[cell[pieces[:, 0] > limit[cell]]] = True  # The first coefficient is a value.
            going = (most > limit[cell]) & ~stuck[cell] & (turn < HALVINGS)
            np.maximum.at(top, cell[~going], most[~going])
            if not going.any():
                break
            cut = self.cuts[turn % len(self.cuts)]
            pieces, cell = (pieces[going] @ cut).reshape(-1, len(cut)), cell[going].repeat(2)
        return top + error
