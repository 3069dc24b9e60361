"""Small runs of `benchmarks/observation.py`."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import observation as bench
from benchmarks.observation import BUSES, MINE, ROUGH, Shape
from reliability_core.decisions.verdicts import Verdict
from reliability_core.observation.spans import Basis
from tests.shared import third_party


@pytest.mark.parametrize("shape", [Shape(rate=3, spread=3), Shape(rate=150, years=2), ROUGH, BUSES, MINE])
def test_the_rate_is_within_a_tenth_from_three_failures_a_year(shape):
    errors, _ = bench.rate_errors(shape, 4)
    assert np.abs(errors).max() < 0.1


def test_a_low_pace_is_warned_of():
    assert [bench.rate_errors(Shape(rate=rate), 3)[1] for rate in (0.5, 2, 5)] == [1, 1, 0]


@pytest.mark.parametrize(("rate", "vehicles"), [(0.5, 5), (1, 12), (0.7, 80)])
def test_a_small_or_reliable_fleet_keeps_its_quiet_vehicles(rate, vehicles):
    shape = Shape(rate=rate, vehicles=vehicles, turnover=0, spread=3)
    runs = [bench.simulate(shape, seed)[0].observed() for seed in range(10)]
    assert (
        np.mean(np.concatenate([[*run.start_basis, *run.end_basis] for run in runs]) == Basis.INFERRED) < 0.01
    )


@pytest.mark.parametrize("shape", [replace(ROUGH, vehicles=30, newcomers=1 / 3), MINE])
def test_a_trend_or_change_that_is_not_there_is_seldom_claimed(shape):
    assert max(bench.claims(shape, 45).values()) <= 0.07


def test_a_true_trend_change_or_ageing_is_found():
    assert bench.claims(Shape(spread=3, growth=1.15), 8)["calendar"] == 1
    assert bench.claims(Shape(spread=3, step=0.6), 8)["change"] == 1
    assert bench.claims(Shape(spread=3, ageing=1.25), 20)["age"] >= 0.85  # 94 % of 120 fleets


def test_the_worst_of_five_machines_is_found():
    first, stands_out, others = bench.worst_found(replace(MINE, spread=1, turnover=0, worst=1.4), 10)
    assert (first, stands_out, others) == (1, 1, 0)


@pytest.mark.parametrize("failures_alone", [False, True])
def test_cincinnati_has_its_own_rates_and_no_false_verdict(failures_alone):
    log = bench.cincinnati(third_party("data/real/cincinnati"), failures_alone=failures_alone)
    seen = log.observed()
    assert np.abs(bench.yearly_errors(log, seen)).max() < 0.15
    found = log.findings(seen, float(bench.seconds("2016-01-01")))
    assert found["age"].verdict is Verdict.HIGHER
    assert found["calendar"].verdict is found["change"].verdict is Verdict.NOT_SHOWN
