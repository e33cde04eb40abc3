"""Memory stays bounded, what cannot fit is refused with the remedy, and long work is not silent."""

import time
import tracemalloc

import numpy as np
import pytest
from pytest import approx

import ibtools as ib
from ibtools._base.notices import ticking
from tests.references import BSC, random_table


@pytest.mark.parametrize("shape", [(6000, 4), (4, 6000), (6000, 2)])
def test_onset_takes_its_starts_in_batches_and_finds_the_same(shape, monkeypatch):
    table = random_table(0, *shape)
    whole = ib.onset(table)
    monkeypatch.setattr("ibtools._maths.maximisers.WORK", table.size)
    monkeypatch.setattr("ibtools._maths.maximisers.MAX_CELLS", table.size)
    monkeypatch.setattr("ibtools._maths.numerics.LEAST_BATCH", 1)
    tracemalloc.start()
    cramped = ib.onset(table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 25e6
    assert (cramped.beta_c, cramped.slope_zy) == approx((whole.beta_c, whole.slope_zy))
    assert ib.contraction_ratio(table, cramped.r[0]) == approx(cramped.eta)


def test_algorithm_1_refuses_a_symbol_for_each_of_many_rows():
    table = np.tile(BSC, (25_000, 1))
    with pytest.raises(ValueError, match="symbols=500 or fewer"):
        ib.blahut_arimoto(table, 3.125)
    assert ib.blahut_arimoto(table, 3.125, start=table).i_zy == approx(0.5196, abs=1e-4)


def test_histories_are_bounded(monkeypatch):
    monkeypatch.setattr("ibtools._algorithm1.MAX_HISTORY", 20)
    monkeypatch.setattr("ibtools._algorithm2.MAX_HISTORY", 20)
    with pytest.raises(ValueError, match="max_steps="):
        ib.blahut_arimoto(BSC, 1.6, history=True)
    with pytest.warns(ib.ConvergenceWarning, match="9 steps"):
        ib.onset_iteration(BSC)


def test_solve_stops_with_an_honest_gap_when_no_more_symbols_fit(monkeypatch):
    table = random_table(0, 40, 8)
    best = ib.solve(table, 20)
    monkeypatch.setattr("ibtools._solver.mixture.MAX_ENCODER", 40 * 5)
    with pytest.warns(ib.ConvergenceWarning, match="would not fit in memory"):
        s = ib.solve(table, 20)
    assert len(s.qz) == 5
    assert s.gap >= s.loss - best.loss > 0


def test_a_curve_or_an_encoder_too_large_to_keep_is_refused(monkeypatch):
    monkeypatch.setattr("ibtools._solver.curve.MAX_KEPT", 30)
    with pytest.raises(ValueError, match="fewer or lower betas"):
        ib.curve(BSC, [2, 3, 4])
    with pytest.raises(ValueError, match="50,000 rows"):
        ib.solve_at_rate(np.tile(BSC, (25_000, 1)), 5)


def test_long_work_shows_its_last_note_and_short_work_nothing(monkeypatch, capsys):
    with ticking("quick", 1000):
        pass
    assert not capsys.readouterr().err
    monkeypatch.setattr("ibtools._base.notices.QUIET_SECONDS", 0.01)
    shown, deadline = "", time.monotonic() + 30
    with ticking("slow", 1000) as note:
        note("halfway")
        while "slow: halfway" not in shown and time.monotonic() < deadline:
            time.sleep(0.02)
            shown += capsys.readouterr().err
    assert "slow: halfway" in shown


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
@pytest.mark.parametrize("power", [1, 3])
def test_a_long_binary_table_is_scanned_in_pools_and_the_proof_agrees(turn, power, monkeypatch):
    monkeypatch.setattr("ibtools._maths.maximisers.MAX_SCANNED", 100)
    table = turn(np.random.default_rng(0).exponential(size=(1500, 2)) ** power)
    table /= table.sum(axis=0)  # Only rounding now says which column is the lighter.
    proof = ib.certify_onset(table)
    assert proof.low <= ib.onset(table).beta_c <= proof.high <= proof.low * (1 + 1e-6)
