"""Each family of starts finds a decoder that the other misses, and the shortcuts lose nothing."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy.special import rel_entr

import ibtools as ib
from ibtools._maths.reduced import Reduced
from ibtools._solver import starts
from ibtools._solver.mixture import Mixture
from ibtools._solver.search import search
from ibtools._solver.stability import soft_modes
from tests.references import algorithm_1, best_score, case_named, random_table


def plain_loss(table, beta, encoder):
    i_zx, i_zy = algorithm_1(table, beta, encoder, 300)
    return i_zx - beta * i_zy


def palette(seed, size=60):
    """Points in a cube, each confused with its neighbours."""
    points = np.random.default_rng(seed).random((size, 3))
    likeness = np.exp(-((points[:, None] - points) ** 2).sum(axis=2) / 0.05)
    return likeness / likeness.sum()


def test_starts_near_the_rows_find_a_rare_symbol():
    table, beta = case_named("two local optima")["table"], 16
    stuck = ib.blahut_arimoto(table, beta, start=[[1, 99], [1, 99], [99, 1]])
    shortfall = stuck.loss - plain_loss(table, beta, np.eye(3))
    assert stuck.gap + 1e-10 >= shortfall > 1e-3


def test_starts_between_the_symbols_find_a_broad_one():
    # Just below the second factor's jump, its 20 narrow symbols are still a local optimum.
    table, beta = np.kron(1 + 200 * np.eye(2), 1 + 4 * np.eye(20)), 18.45
    stuck = ib.blahut_arimoto(table, beta, start=np.eye(40))
    shortfall = stuck.loss - plain_loss(table, beta, np.repeat(np.eye(2), 20, axis=0))
    assert stuck.gap + 1e-10 >= shortfall > 1e-3


@pytest.mark.parametrize("seed", range(3))
def test_on_a_palette_neither_annealing_nor_a_separate_search_does_better(seed):
    table, rng = palette(seed), np.random.default_rng(seed)
    c = ib.curve(table, np.geomspace(1.1, 1.8, 4))
    assert c.converged
    for s in c.solutions:
        assert best_score(table, s, rng) < 2e-9
        assert s.loss <= plain_loss(table, s.beta, np.eye(len(table))) + 1e-10


def test_a_flood_of_symbols_ends_at_the_optimum():
    table = random_table(2, 150, 30)
    s = ib.solve(table, 2 / ib.maximal_correlation(table) ** 2)
    assert len(s.qz) > 100
    assert s.converged
    assert best_score(table, s, np.random.default_rng(0)) < 2e-9


def test_lanczos_finds_the_correlation_inside_each_symbol():
    table, beta = Reduced(ib.Joint(palette(0))), 1.3
    mixture = Mixture.from_encoder(table, beta, ib.solve(table.p, beta).encoder.T)
    modes = soft_modes(mixture)
    inside = [ib.maximal_correlation(r[:, None] * table.channel) for r in mixture.r[modes.symbols]]
    assert len(inside) > 2
    assert modes.strength == approx(beta * np.square(inside), abs=2e-3)


def test_starts_beside_a_symbol_find_the_faint_summit_just_below_its_split(monkeypatch):
    monkeypatch.setattr(starts, "_near_rows", lambda *_: [])
    joint = ib.Joint.from_channel([0.45, 0.55], [[0.9, 0.1], [0.1, 0.9]])
    beta = 0.9999 / ib.maximal_correlation(joint) ** 2
    r = np.linspace([0, 1], [1, 0], 100_001)
    scores = beta * rel_entr(r @ joint.channel, joint.py).sum(1) - rel_entr(r, joint.px).sum(1)
    silent = Mixture.trivial(Reduced(joint), beta)
    assert search(silent, soft_modes(silent))[0] == approx(scores.max(), rel=1e-3)


def test_two_rare_rows_are_found_together_among_many_that_do_better_alone():
    """Each rare row is uniform on three columns, so by itself it scores ln p(x) + β ln(m/3)."""
    m, beta, rng = 40, 4, np.random.default_rng(0)
    trios = rng.permutation(list(combinations(range(3, m), 3)))[:1000]
    rare = np.eye(m)[np.vstack([[0, 1, 2], [0, 1, 2], trios])].sum(axis=1)
    rare[0, :2] += 1e-3, -1e-3
    rare *= np.append([0.6, 0.6], np.linspace(0.9, 0.3, 1000))[:, None] * (3 / m) ** beta / 3
    table = np.vstack([rare, 1 / m - rare.sum(axis=0)])
    silent = Mixture.trivial(Reduced(ib.Joint(table)), beta)
    assert search(silent, soft_modes(silent))[0] == approx(np.log(1.2), abs=1e-3)


def test_a_score_from_single_precision_is_never_the_gap(monkeypatch):
    monkeypatch.setattr("ibtools._solver.search.SINGLE", 1e-9)  # Far less than the true error.
    c = ib.curve(palette(0), np.linspace(2, 6, 8))
    assert max(s.gap for s in c.solutions) < 1e-9
    assert best_score(palette(0), c.solutions[-1], np.random.default_rng(0)) < 2e-9
