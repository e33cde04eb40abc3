"""The proofs: tight where they should be, and never wrong."""

import math
from dataclasses import replace
from decimal import Decimal, localcontext

import numpy as np
import pytest
from pytest import approx
from scipy.special import rel_entr
from scipy.stats import multinomial

import ibtools as ib
from ibtools._maths.reduced import Reduced
from ibtools._solver import cells, proofs, taylor
from tests.references import (
    BSC,
    ERASURE,
    best_score,
    case_named,
    each_case,
    envelope_loss,
    information,
    random_table,
)

CAITHNESS = ib.examples.caithness()
may_stop = pytest.mark.filterwarnings("ignore::ibtools.ConvergenceWarning")


def with_encoder(encoder, beta):
    """A Solution whose other fields are those of another table."""
    return replace(ib.solve(BSC, 0), encoder=np.array(encoder, float), beta=beta)


def awkward(name):
    rng = np.random.default_rng(0)
    table = rng.exponential(size=(4, 5))
    if name == "rare row":
        table[0] *= 1e-200
    elif name == "rare row with its own column":
        table[0], table[1:, 0] = table[0] * 1e-9, 0
    elif name == "rare column":
        table[:, 0] *= 1e-12
    elif name == "near duplicates":
        table[1:3] = table[0] * (1 + [[1e-7], [1e-11]] * rng.random((2, 5)))
    elif name == "rank two":
        table = table[:, :2] @ rng.exponential(size=(2, 5)) ** 2
    elif name == "weak":
        table += 1e4
    elif name == "zeros":
        table = np.triu(table)
    return table


AWKWARD = ["rare row", "rare row with its own column", "rare column", "near duplicates"]
AWKWARD += ["rank two", "weak", "zeros"]


@each_case
def test_the_reference_optima_are_proved(case):
    for point in case["points"]:
        proof = ib.certify(case["table"], ib.solve(case["table"], point["beta"]))
        assert proof.complete and 0 <= proof.gap <= 1e-8
        assert proof.loss - proof.gap <= point["loss"] + 1e-9


@each_case
def test_poor_encoders_get_a_true_and_useful_bound(case):
    table, rng = np.array(case["table"]), np.random.default_rng(0)
    n, px = len(table), table.sum(1) / table.sum()
    for point in case["points"][::3]:
        for q in (np.ones((n, 1)), np.eye(n), rng.dirichlet(np.ones(3), n)):
            loss = information(px[:, None] * q) - point["beta"] * information(q.T @ table)
            proof = ib.certify(table, with_encoder(q, point["beta"]))
            shortfall = loss - point["loss"]
            assert proof.complete and proof.loss == approx(loss, abs=1e-12)
            assert shortfall - 1e-9 <= proof.gap <= 1.1 * shortfall + 1e-3


@may_stop
@pytest.mark.parametrize("seed", range(12))
def test_bounds_hold_with_no_help_and_any_budget(seed, monkeypatch):
    """Without the plain iterations, only the cells can find what the encoder misses."""
    monkeypatch.setattr(proofs, "STEPS", 0)
    table = random_table(seed)
    beta_c = ib.onset(table).beta_c
    best = ib.solve(table, beta_c * (1.001, 1.5, 20)[seed % 3])
    silent = with_encoder(np.ones((len(table), 1)), best.beta)
    for budget in (0, 1e-5, 3e-3):
        assert ib.certify(table, silent, budget=budget).gap >= -best.loss
        proof = ib.certify_onset(table, budget=budget)
        assert 1 <= proof.low <= beta_c <= proof.high


@pytest.mark.parametrize("seed", range(12))
def test_a_cell_bounds_the_divergence_at_every_posterior_in_it(seed):
    rng, table = np.random.default_rng(seed), Reduced(ib.Joint(random_table(seed)))
    space = cells.Cells(table)
    space.beta, space.log_norm = space.gamma * 3, rng.normal(size=len(table.px))
    r = rng.dirichlet(np.full(len(table.px), 0.4), 300)
    s = r @ table.channel
    a = table.px / np.exp(space.log_norm)
    values = space.beta * rel_entr(s, table.py).sum(1) - rel_entr(r, a).sum(1)
    weights = r if space.few_rows else s @ np.linalg.inv((1 + space.corners) * table.py)
    pieces = space._vertices(np.eye(len(space.corners)))[None]
    for _ in range(8):
        pieces = space._halves(pieces)
    under = space.under(pieces, *space.step(space.centres(pieces) @ space.corners))
    bounds = (space.beta * pieces[..., cells.D_Y] - under).max(2).min(0)
    inside = (weights @ np.linalg.inv(pieces[..., : cells.D_Y]) > -1e-12).all(axis=2)
    assert inside.any(axis=0).all()
    assert (bounds[:, None] >= values)[inside].all()


@pytest.mark.parametrize("seed", range(12))
def test_a_taylor_polynomial_and_its_remainder_enclose_the_highest_score_in_a_cell(seed):
    """Here exp c(d) is the chance that β draws from d give one of some tallies, so at most one."""
    rng, m, beta = np.random.default_rng(seed), 2 + seed % 4, (4, 9, 14)[seed % 3]
    tallies = np.unique(rng.multinomial(beta, rng.dirichlet(np.ones(m), 400)), axis=0)
    tallies = tallies[rng.random(len(tallies)) < 0.8]
    bound = taylor.Taylor(m, beta, 1e-14)
    for size in (0.3, 0.1, 0.01):
        d = rng.dirichlet(np.full(m, 5))
        vertices = d * (1 + size * rng.uniform(-1, 1, (m, m)))
        vertices /= vertices.sum(axis=1, keepdims=True)
        d, points = vertices.mean(axis=0), rng.dirichlet(np.full(m, 0.3), 1000) @ vertices
        points = np.vstack([vertices, points])
        highest = multinomial.pmf(tallies, beta, points[:, None]).sum(axis=1).max()
        chances, delta = multinomial.pmf(tallies, beta, d), (vertices / d - 1)[None]
        moments = chances @ bound.basis(tallies / beta) / chances.sum()
        rest = bound.remainder(d[None], delta)[0]
        near = (highest + rest + 1e-3 * size**2) / chances.sum()
        for enough in (np.inf, near, 0):
            most = bound.highest(moments[None], delta, np.array([enough]))[0]
            assert highest <= most * chances.sum() + rest
            assert most <= near or enough != near
    assert rest < 1e-5


def test_many_rows_are_proved_on_a_small_budget():
    table = np.random.default_rng(0).exponential(size=(1000, 4))
    assert ib.certify(table, ib.solve(table, 12), budget=0.15).gap <= 1e-8


@pytest.mark.parametrize("shape", [(300, 2), (200, 3), (100, 4), (30, 5)])
def test_on_a_plateau_the_gap_covers_the_best_decoder_of_a_separate_search(shape, monkeypatch):
    """An optimum for a slightly lower β leaves low, broad peaks, which the polynomials must see."""
    monkeypatch.setattr(proofs, "STEPS", 0)
    rng = np.random.default_rng(0)
    table = rng.exponential(size=shape)
    stale = ib.blahut_arimoto(table, 12, start=ib.solve(table, 11).encoder, tolerance=1e-5)
    highest = best_score(table, stale, rng)
    assert 1e-7 < highest <= ib.certify(table, stale).gap


@pytest.mark.parametrize("seed", range(6))
def test_the_floor_meets_the_convex_envelope(seed):
    table = random_table(seed, 2, 4)
    solution = ib.blahut_arimoto(table, 2 * ib.onset(table).beta_c, symbols=1)
    proof, optimum = ib.certify(table, solution), envelope_loss(table, solution.beta)
    assert 1.02 * optimum - 1e-5 <= proof.loss - proof.gap <= optimum


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_awkward_tables(name, turn):
    table = turn(awkward(name))
    beta_c = ib.onset(table).beta_c
    for factor in (1.05, 3):
        best = ib.solve(table, factor * beta_c)
        assert ib.certify(table, best).gap <= 1e-8
        assert (
            ib.certify(table, with_encoder(np.ones((len(table), 1)), best.beta)).gap >= -best.loss
        )
    if (name, turn) != ("rare row", np.transpose):
        proof = ib.certify_onset(table)
        assert proof.low <= beta_c <= proof.high <= proof.low * (1 + 1e-6)


def test_a_row_too_rare_to_change_the_loss_leaves_no_gap():
    """The silent encoder misses the last row, which is worth under 1e-17 bits."""
    table = [[5, 4, 0], [4, 5, 0], [0, 0, 1e-20]]
    assert ib.certify(table, with_encoder(np.ones((3, 1)), 1.5)).gap <= 1e-8


def test_a_column_too_rare_to_resolve_leaves_a_true_bracket():
    table = awkward("rare row").T
    with pytest.warns(ib.ConvergenceWarning):
        proof = ib.certify_onset(table, budget=0.01)
    assert proof.low <= ib.onset(table[:, 1:]).beta_c <= proof.high


def test_dependence_that_is_lost_in_rounding_leaves_the_bracket_open():
    with pytest.warns(ib.ConvergenceWarning):
        proof = ib.certify_onset([[1, 0], [1, 1e-40]])
    assert 1 <= proof.low <= 1e40 and proof.high == math.inf  # The rows share all but 1e-40.


@pytest.mark.parametrize("beta", [1e3, 1e6, 1e9, 1e13, 1e100])
@pytest.mark.parametrize("table", [BSC, [[5, 1, 0], [1, 2, 3]], [[7, 1], [2, 3], [0, 4]]])
def test_rounding_is_covered_at_a_large_beta(table, beta):
    """A copy of X has the loss H(X) − β I(X;Y), which decimals give to 200 digits."""
    with localcontext(prec=200):
        p = np.array(table, object) / Decimal(int(np.sum(table)))
        h_x, h_y, h_xy = (-sum(t * t.ln() for t in a if t) for a in (p.sum(1), p.sum(0), p.flat))
        copy = (h_x - Decimal(beta) * (h_x + h_y - h_xy)) / Decimal(2).ln()
        proof = ib.certify(table, with_encoder(np.eye(len(table)), beta))
        assert Decimal(proof.loss) - Decimal(proof.gap) <= copy
    assert proof.complete and proof.gap <= 1e-8 + 1e-13 * beta


@pytest.mark.parametrize("beta", [0, 0.5, 1])
def test_nothing_is_worth_learning_up_to_beta_one(beta):
    table = np.eye(40)
    assert ib.certify(table, ib.solve(table, beta)).gap == 0
    proof = ib.certify(table, with_encoder(table, beta))
    assert proof.complete and proof.gap == approx((1 - beta) * np.log2(40), abs=1e-11)


@pytest.mark.parametrize("name", ["erasure", "ternary", "deterministic", "sparse"])
def test_inside_a_jump(name):
    table = case_named(name)["table"]
    assert ib.certify(table, ib.solve_at_rate(table, 0.1)).gap <= 1e-8


def test_at_infinite_beta_the_gap_is_the_information_lost():
    table = [[2, 0], [3, 0], [0, 0], [0, 5]]
    assert ib.certify(table, ib.solve_at_rate(table, 1.2)).gap < 1e-12
    assert ib.certify(table, with_encoder(np.ones((4, 1)), math.inf)).gap == approx(1)


@each_case
@may_stop
def test_the_reference_onsets_are_bracketed(case):
    proof = ib.certify_onset(case["table"], budget=0.01)
    assert proof.low <= float(case["beta_c"]) <= proof.high
    assert proof.complete == (proof.high <= proof.low * (1 + 1e-6))
    assert proof.complete or case["name"].startswith("two independent")


def test_onsets_in_closed_form():
    for table, beta_c in [
        (BSC, 1 / 0.64),
        (ERASURE, 1 / 0.7),
        (ib.examples.asymmetric_erasure(), 2 / np.log2(12 / 5)),
        ([[2, 0], [1, 1]], 1 / np.log2(4 / 3)),
        ([[1, 2, 0], [2, 1, 0], [0, 0, 1e-30]], 1),
    ]:
        proof = ib.certify_onset(table)
        assert proof.low <= beta_c <= proof.high <= beta_c * (1 + 1e-6)


@pytest.mark.parametrize("shape", [(9, 9), (60, 40)])
def test_past_the_budget_a_bound_is_weak_but_true_and_repeatable(shape):
    table = random_table(0, *shape)
    beta_c = ib.onset(table).beta_c
    best = ib.solve(table, 1.2 * beta_c)
    silent = with_encoder(np.ones((len(table), 1)), best.beta)
    with pytest.warns(ib.ConvergenceWarning, match="budget ran out"):
        first, again = (ib.certify(table, silent, budget=0.003) for _ in range(2))
    with pytest.warns(ib.ConvergenceWarning, match="budget ran out"):
        onset = ib.certify_onset(table, budget=0.003)
    assert -best.loss <= first.gap == again.gap < best.beta * information(table)
    assert 1 <= onset.low <= beta_c <= onset.high < 1.001 * beta_c
    for proof in (first, onset):
        assert not proof.complete and "budget ran out" in repr(proof)


def test_memory_is_limited_whatever_the_budget(monkeypatch):
    monkeypatch.setattr(cells, "MAX_NUMBERS", 1000)
    with pytest.warns(ib.ConvergenceWarning):
        assert ib.certify_onset(CAITHNESS, budget=1e9).low < 4.816


def test_the_same_rows_in_another_table_are_judged_on_that_table():
    other = CAITHNESS.p[::-1]
    proof = ib.certify(other, ib.solve(CAITHNESS, 10))
    assert proof.gap >= proof.loss - ib.solve(other, 10).loss > 0.01
    assert "bits" in repr(proof) and "Proved" in proof._repr_html_()


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        (np.eye(2), "must be a Solution, not ndarray"),
        (with_encoder(np.eye(3), 2), "table has 2 rows"),
        (with_encoder([[1, 0], [0.5, 0.4]], 2), "row 1 of the encoder sums to 0.9"),
        (with_encoder([[2, -1], [0, 1]], 2), "negative value"),
        (with_encoder(np.eye(2), math.nan), "beta has a missing value"),
    ],
)
def test_a_bad_solution_is_refused(solution, message):
    with pytest.raises(ValueError, match=message):
        ib.certify(BSC, solution)


def test_a_bad_budget_is_refused():
    with pytest.raises(ValueError, match="budget has a negative value"):
        ib.certify_onset(BSC, budget=-1)


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_without_cells_is_under_the_channels_own(seed):
    table = random_table(seed) + seed // 4
    gamma = cells.Cells(Reduced(ib.Joint(table))).gamma
    assert 0.5 <= gamma * ib.contraction_bounds(table).channel <= 1
