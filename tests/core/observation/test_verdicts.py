"""Tests of trend, change and difference, on panels whose answers are known."""

import numpy as np
import pytest

from reliability_core.decisions.panel import Panel, panel_of
from reliability_core.decisions.shrinkage import shrink_rates
from reliability_core.decisions.verdicts import (
    Verdict,
    age_trend,
    calendar_trend,
    change_at,
    group_difference,
)
from reliability_core.errors import InputError
from reliability_core.operations.flow import YEAR_S

EDGES = np.linspace(0, 4, 49)
YEARS = (EDGES[1:] + EDGES[:-1]) / 2
LATE = YEARS > 2
ALWAYS = np.ones((20, 48))


def exact(rates, exposures=ALWAYS):
    return Panel(EDGES, rates * exposures, exposures, year=1.0)


def test_a_panel_holds_what_lies_strictly_within_the_spans():
    times, starts, ends = np.array([0.0, 1, 5.5, 10, 3]), np.array([0.0, 4, 7]), np.array([10.0, 6, 2])
    panel = panel_of(np.array([0, 0, 0, 0, 1]), times, starts, ends, cut=5.25)
    assert panel.counts.sum(1).tolist() == [2, 0, 0]
    assert panel.exposures[:, panel.edges[:-1] >= 5.25].sum(1) == pytest.approx([4.75, 0.75, 0])
    with pytest.raises(InputError, match="edges"):
        change_at(panel, 5.26)


def test_a_trend_is_the_yearly_factor_without_the_seasons():
    panel = exact(5 * 1.1**YEARS * np.exp(0.4 * np.sin(2 * np.pi * YEARS)))
    for found in (calendar_trend(panel), age_trend(panel)):
        assert found.verdict is Verdict.HIGHER
        assert found.same_vehicles.ratio == pytest.approx(1.1, abs=0.001)


def test_without_scatter_the_bounds_of_a_change_are_poissons():
    panel = Panel(EDGES, np.where(LATE, 1.0, 2.0) * ALWAYS, ALWAYS, year=None)
    found = change_at(panel, 2.0)
    reach = np.exp(1.96 * np.sqrt(1 / 480 + 1 / 960))
    assert found.verdict is Verdict.LOWER
    assert (found.overall.lower, found.overall.upper) == pytest.approx((0.5 / reach, 0.5 * reach), rel=0.002)


def test_better_newcomers_are_a_change_of_mix():
    new = np.arange(20)[:, None] >= 10
    for first in (np.tile(np.linspace(1, 3, 10), 2)[:, None], 2):  # replaced one by one, and all at once
        panel = exact(np.where(new, 2.0, 9.0), 1.0 * ((first < YEARS) == new))
        for found in (calendar_trend(panel), change_at(panel, 2.0)):
            assert found.verdict is Verdict.MIX
            assert found.overall.upper < 1


def test_one_season_is_no_trend():
    panel = Panel(EDGES / 4 * YEAR_S, 50 * np.exp(0.2 * np.sin(np.pi * YEARS / 2)) * ALWAYS, ALWAYS)
    assert calendar_trend(panel).verdict is change_at(panel, YEAR_S / 2).verdict is Verdict.NOT_SHOWN


def test_failures_that_stop_altogether_are_a_change():
    assert change_at(exact(np.where(LATE, 0, 0.1)), 2.0).verdict is Verdict.LOWER


def test_a_single_vehicle_can_show_its_trend():
    times = 1000 * np.linspace(0.01, 0.99, 40) ** (1 / 3)
    panel = panel_of(np.zeros(40, int), times, np.zeros(1), np.array([1000.0]), year=None)
    assert age_trend(panel).verdict is Verdict.HIGHER


def test_groups_are_compared_at_the_same_times():
    own = np.arange(20)[:, None] < 10
    rates = np.where(LATE, 9.0, 3.0)
    others = exact(rates, ALWAYS * ~own)
    assert group_difference(exact(rates, 1.0 * (own & LATE)), others).overall.ratio == pytest.approx(1)
    worse = group_difference(exact(1.5 * rates, 1.0 * (own & (YEARS > 1))), others)
    assert (worse.verdict, worse.overall.ratio) == (Verdict.HIGHER, pytest.approx(1.5, rel=0.001))
    alone = exact(2 * rates, ALWAYS * (np.arange(20)[:, None] == 0))
    assert group_difference(alone, others).verdict is Verdict.TOO_FEW


def test_too_little_gives_no_verdict():
    nothing = panel_of(np.zeros(0, int), np.zeros(0), np.zeros(0), np.zeros(0))
    for panel in (nothing, exact(0.0), exact(0.002)):
        findings = (
            age_trend(panel),
            calendar_trend(panel),
            change_at(panel, 2.0),
            group_difference(panel, panel),
        )
        assert {found.verdict for found in findings} == {Verdict.TOO_FEW}
    assert change_at(exact(1.0), 9.0).verdict is Verdict.TOO_FEW


def test_one_of_few_vehicles_is_materially_worse_than_the_others_not_than_itself():
    ranked = shrink_rates(np.array([1300.0, 1000, 1000, 1000, 1000]), np.ones(5), np.zeros(5, int))
    assert ranked.stands_out.tolist() == [True, False, False, False, False]
