"""Word counts, whose rare rows earn many narrow symbols, are solved with a sparse encoder."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import softmax

import ibtools as ib
from ibtools._maths.reduced import Reduced
from ibtools._solver import sparse
from ibtools._solver.mixture import Mixture
from tests.references import algorithm_1, case_named, each_case, information


def words(seed, rows=900):
    """Zipf's law, with a profile of its own for each word. Some words are never seen."""
    rng, rank = np.random.default_rng(seed), np.arange(1, rows + 1)[:, None]
    return rng.poisson(4 * rows / rank * rng.dirichlet(np.ones(30), rows))


def best_score_near_any_row(counts, solution):
    """The highest c(d) that plain iteration reaches from each row in turn."""
    p = counts[counts.any(axis=1)] / counts.sum()
    px, py = p.sum(1), p.sum(0)
    channel = p / px[:, None]

    def fit(d):
        return solution.beta * np.log(np.maximum(d, 1e-30) / py) @ channel.T

    log_a = np.log(px / (solution.qz @ np.exp(fit(solution.decoder))))
    d = 0.9 * channel + 0.1 * py
    for _ in range(25):
        d = softmax(fit(d) + log_a, axis=1) @ channel
    return np.log(np.exp(fit(d) + log_a).sum(axis=1).max())


@pytest.mark.parametrize("seed", range(2))
def test_no_row_and_no_plain_iteration_does_better(seed, monkeypatch):
    monkeypatch.setattr(sparse, "LEAST", 20_000)
    counts = words(seed)
    s = ib.solve(counts, 3.6)
    assert s.converged and len(s.qz) > 50 and np.mean(s.encoder > 0) < 0.5
    assert s.encoder.sum(axis=1) == approx(1)
    assert s.i_zy == approx(information(s.encoder.T @ counts))
    assert best_score_near_any_row(counts, s) < 2e-9
    seen = counts.any(axis=1)
    i_zx, i_zy = algorithm_1(counts[seen], s.beta, s.encoder[seen] + 1e-9, 20)
    assert s.loss <= i_zx - s.beta * i_zy + 1e-10


@each_case
def test_the_reference_optima_with_every_encoder_stored_sparsely(case, monkeypatch):
    monkeypatch.setattr(sparse, "LEAST", 0)
    monkeypatch.setattr(sparse, "THIN", 1)
    for point in case["points"][1::2]:
        assert ib.solve(case["table"], point["beta"]).loss == approx(point["loss"], abs=2e-9)


def test_cutting_an_encoder_to_fit_in_memory_only_raises_the_loss(monkeypatch):
    table, rng = Reduced(ib.Joint(words(0, 200))), np.random.default_rng(0)
    w, theta = rng.random(40), table.normalised(rng.normal(size=(40, 30)))
    whole = Mixture(table, 3, w, theta)
    monkeypatch.setattr(sparse, "LEAST", 0)
    monkeypatch.setattr(sparse, "MAX_ENCODER", 20 * len(table.px))
    cut = Mixture(table, 3, w, theta)
    assert cut.encoder.size == 5 * len(table.px)
    kept = np.sort(whole.encoder, axis=0)[-5:].sum(axis=0)
    assert cut.loss == approx(whole.loss - table.px @ np.log(kept))


def test_a_row_that_loses_its_only_symbol_is_given_another(monkeypatch):
    monkeypatch.setattr(sparse, "LEAST", 0)
    monkeypatch.setattr(sparse, "THIN", 1)
    table = Reduced(ib.Joint(case_named("binary symmetric")["table"]))
    hard = Mixture.from_encoder(table, 500, np.eye(2))
    assert hard.encoder.size == 2
    assert hard.moved(hard.q[:1], hard.next_theta[:1], np.array([0])).loss == approx(0, abs=1e-9)
