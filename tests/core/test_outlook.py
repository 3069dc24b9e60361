"""The engine's forecasts of spares and readiness, against closed forms and fleets with known laws."""

import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.known_fleets import PARTS, VEHICLES, readiness_trial, spares_trial
from reliability_core.operations.states import State
from reliability_core.outlook.amounts import Count, Money
from reliability_core.outlook.outages import Durations, Flow, join_outages, pooled_flow, pooled_outages
from reliability_core.outlook.readiness import Depot, Ongoing, Planned, Runs, WhatIf, simulate
from reliability_core.outlook.renewals import (
    Cause,
    ReplacementLaw,
    choose_replacement_law,
    count_by_age,
    count_by_rate,
    fit_replacements,
)
from reliability_core.outlook.usage import daily_usage, present_ages


def certain(shape, scale):
    return ReplacementLaw([Cause(shape, 0.0, scale, 1.0, 10**12)], scale)


def counted(law, ages, stretches, lasted=0.0):
    ages, stretches = np.broadcast_arrays(np.array(ages, float), np.array(stretches, float))
    count = count_by_age(law, ages, stretches, np.zeros(len(ages), int), 1, lasted=lasted)
    return count.mean[-1], count.variance[-1]


@pytest.mark.parametrize(
    "law",
    [
        stats.binom(12, 0.3),
        stats.binom(1, 0.85),
        stats.poisson(0.05),
        stats.poisson(4e4),
        stats.nbinom(3, 0.2),
    ],
)
def test_count_is_the_law_with_its_moments(law):
    count = Count(np.array([law.mean(), 0]), np.array([law.var(), 0]))
    for probability in (0.1, 0.9, 0.999):
        assert count.quantile(probability).tolist() == [law.ppf(probability), 0]


def test_budget_adds_the_variances_of_its_parts():
    money = Count(np.array([4.0, 0]), np.array([4.0, 0])).cost(10) + Money(
        np.array([60.0, 0]), np.array([600.0, 0])
    )
    assert money.quantile(0.9) == pytest.approx([stats.gamma(10, scale=10).ppf(0.9), 0])


def test_old_part_is_likelier_to_go_than_a_young_one():
    for age in (10, 90):
        chance = 1 - math.exp((age / 100) ** 4 - ((age + 10) / 100) ** 4)
        assert counted(certain(4, 100), [age], 10) == pytest.approx((chance, chance * (1 - chance)), rel=1e-3)


@pytest.mark.parametrize("age", [0, 500, np.nan])
def test_random_failures_are_poisson_at_any_age(age):
    assert counted(certain(1, 100), [age], 350) == pytest.approx((3.5, 3.5), rel=0.01)


@pytest.mark.parametrize(
    ("shape", "age", "stretch"), [(3, 70, 420), (0.6, 5, 150), (8, 0, 250), (2, 40, 1500)]
)
def test_repeats_agree_with_simulated_places(shape, age, stretch):
    lives = np.random.default_rng(1).exponential(size=(40_000, 40))
    lives[:, 0] += (age / 100) ** shape
    counts = ((100 * lives ** (1 / shape)).cumsum(axis=1) - age <= stretch).sum(axis=1)
    mean, variance = counted(certain(shape, 100), [age], stretch)
    assert mean == pytest.approx(counts.mean(), rel=0.02)
    assert variance == pytest.approx(counts.var(), rel=0.05)


def test_part_of_unknown_age_enters_at_the_long_run_rate():
    assert counted(certain(3, 100), [np.nan], 20)[0] == pytest.approx(
        20 / (100 * math.gamma(4 / 3)), rel=1e-4
    )


def test_part_of_unknown_age_that_has_outlasted_the_log_is_the_older_for_it():
    """With shape 2, the integral of the reliability beyond an age is an error function."""
    chance = 1 - math.erfc(0.85) / math.erfc(0.8)
    assert counted(certain(2, 100), [np.nan], 5, lasted=80)[0] == pytest.approx(chance, rel=0.01)
    assert counted(certain(1, 100), [np.nan], 350, lasted=200) == pytest.approx((3.5, 3.5), rel=0.01)
    assert counted(certain(60, 100), [np.nan], 10, lasted=1e4) == pytest.approx((1, 0), abs=1e-6)
    watched = np.full(100, 80.0)  # 26 of them should last
    assert [certain(2, 100).lets_last(survivors, watched) for survivors in (30, 45)] == [True, False]


def test_part_far_past_any_life_goes_once_and_a_parked_one_never():
    assert counted(certain(60, 100), [1e7, 1e7], [10, 0]) == pytest.approx((1, 0), abs=1e-6)


def test_large_fleet_counts_as_its_places_do_one_by_one():
    random, law = np.random.default_rng(2), certain(3, 100)
    ages = np.where(random.random(3000) < 0.1, np.nan, random.exponential(40, 3000))
    stretches = random.lognormal(2.5, 0.6, 3000)
    apart = np.sum([counted(law, ages[n::10], stretches[n::10]) for n in range(10)], axis=0)
    assert counted(law, ages, stretches) == pytest.approx(apart, rel=0.01)


def test_error_of_a_fit_is_that_of_repeated_samples():
    """The hazard is known to 1 / sqrt(events) among the ages of failure, and less well elsewhere."""
    random, ages, logs, errors = np.random.default_rng(3), np.array([50.0, 100, 130]), [], []
    for _ in range(300):
        lives = 100 * random.weibull(6, 60)
        law = fit_replacements(lives, np.zeros(60), np.ones(60, bool), np.zeros(60, bool))
        allowed = np.log(law.hazard_until(ages))
        logs.append(allowed.mean(axis=0))
        errors.append(allowed.std(axis=0))
    assert np.mean(errors, axis=0) == pytest.approx(np.std(logs, axis=0), rel=0.15)


def test_lives_that_all_end_at_one_age_still_give_their_rate():
    ended = np.arange(10) < 8
    law = fit_replacements(np.where(ended, 50.0, 25), np.zeros(10), ended & False, ended)
    assert counted(law, [np.nan], 450)[0] == pytest.approx(8, rel=0.01)


def test_rate_from_few_replacements_is_wider_than_poisson():
    count = count_by_rate(4, 200, np.array([100.0]))
    assert (count.mean[0], count.variance[0]) == (2, 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        "wears out, 90 days",
        "few failures so far",
        "mostly replaced when worn",
        "the same, unreplaced in a log of 200 days",
    ],
)
def test_band_of_spares_holds_in_70_to_90_percent_of_fleets(case):
    held, sufficed, forecast, outcome = np.mean(
        [spares_trial(PARTS[case], seed) for seed in range(120)], axis=0
    )
    assert 0.7 <= held <= 0.9
    assert sufficed >= 0.88
    assert forecast == pytest.approx(outcome, rel=0.1)


def lasting(*days, repair_share=1.0, running=()):
    return Durations(np.array(days, float), np.full(len(days), repair_share), np.isin(days, running))


def depot(vehicles, breakdowns=None, **more):
    none = Flow(0, 1.0, lasting())
    return Depot(np.zeros(vehicles), np.full(vehicles, np.inf), breakdowns or none, none, **more)


def test_repair_and_the_wait_after_it_are_one_outage():
    states = np.array([State.REPAIR, State.ORG_TECHNICAL, State.MAINTENANCE, State.MAINTENANCE])
    outages = join_outages(
        np.array([1, 1, 1, 2]), np.array([0.0, 1, 9, 10]), np.array([1.0, 4, 10, 12]), states
    )
    assert outages[["length", "repair_share", "service"]].tolist() == [(4, 0.25, -1), (1, 0, 2), (2, 0, 3)]


def test_open_outage_lasts_like_those_that_got_as_far():
    chances = (np.arange(1200) + 0.5) / 1200
    left, _ = lasting(1, 2, 3, 10, 20, running=[3]).draw(chances, 0.0)
    assert dict(zip(*np.unique(left, return_counts=True), strict=True)) == {1: 240, 2: 240, 10: 360, 20: 360}
    assert set(lasting(1, 2, 10, 20).draw(chances, 4.0)[0]) == {6, 16}
    for past in (lasting(), lasting(1, 2), lasting(1, 30, running=[30])):
        assert np.median(past.draw(chances, 30.0)[0]) == pytest.approx(30, rel=0.01)


@pytest.mark.parametrize(
    ("what_if", "lost"),
    [(WhatIf(), 0.2), (WhatIf(repair_time=0.5), 0.15), (WhatIf(1, 3), 0.6), (WhatIf(1, 0.25), 0.05)],
)
def test_long_run_is_that_of_an_alternating_process(what_if, lost):
    """Each fit day brings 0.1 outages of 2 days, half of which is repair."""
    flow = Flow(10**6, 10**7, lasting(2, 2, repair_share=0.5))
    runs = simulate(depot(100, flow), 4, 200, 1, what_if)
    assert runs.weekly().expected[1:] == pytest.approx(1 / (1 + lost), abs=0.004)
    assert runs.chance_of(80)[-1] == pytest.approx(stats.binom(100, 1 / (1 + lost)).sf(79), abs=0.03)


def test_runs_are_seeded_and_a_small_change_shows_its_own_sign():
    fleet = depot(30, Flow(100, 5000, lasting(1, 2, 9)))
    changes = (WhatIf(), WhatIf(), WhatIf(0.99), WhatIf(1, 0.99), WhatIf(1, 1.01))
    plain, again, quicker, rarer, oftener = (
        simulate(fleet, 4, 200, 7, each).overall().expected for each in changes
    )
    assert oftener < plain == again < min(quicker, rarer)


def test_service_waits_for_the_repair_and_a_retired_vehicle_leaves():
    one = np.array([0])
    repair = Ongoing(one, np.array([1.0]), np.array([10.5]), np.array([True]), lasting(2))
    fleet = depot(
        2, ongoing=[repair], planned=[Planned(one, np.array([-40.0]), lasting(7, 7, repair_share=0))]
    )
    fleet.listed_to[1] = 14
    runs = simulate(fleet, 4, 50, 1)
    assert runs.weekly().expected == pytest.approx([0.5, 0.5, 0.5, 1])
    assert runs.assured(0.9).tolist() == [1, 1, 0, 1]


def test_reserve_vehicles_fail_too():
    runs = Runs(np.array([70.0]), np.full((5, 1), 14.0), np.full((5, 1, 28), 8))
    enough = next(added for added in range(50) if stats.binom(added, 0.8).sf(3) >= 0.95)
    assert (runs.reserve(8, 0.95), runs.reserve(12, 0.95), enough) == (0, 7, 7)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["40 vehicles", "long repairs"])
def test_band_of_readiness_holds_in_70_to_90_percent_of_fleets(case):
    period, weeks, assured = np.mean([readiness_trial(VEHICLES[case], seed) for seed in range(120)], axis=0)
    assert 0.7 <= period <= 0.9
    assert 0.7 <= weeks <= 0.9
    assert 0.88 <= assured <= 0.97


def chosen_law(failures, suspensions, *, unknown=0, old_replacements=0):
    ages = np.array([*failures, *suspensions], float)
    failed = np.arange(len(ages)) < len(failures)
    running = np.array([*suspensions, *[np.nan] * unknown])
    return choose_replacement_law(
        ages,
        0 * ages,
        failed,
        failed,
        running_ages=running,
        old_replacements=old_replacements,
        old_distance=1e5,
    )


def test_five_ended_lives_that_cover_the_mean_life_give_a_distribution_and_four_do_not():
    lives = [80, 90, 100, 110, 120]
    assert chosen_law(lives, [50], unknown=99, old_replacements=10**6).mean_life == pytest.approx(
        100, rel=0.05
    )
    assert chosen_law(lives[:4], [50]) is None


def test_a_mean_life_beyond_the_oldest_part_must_account_for_the_old_vehicles():
    young = [5, 20, 40, 60, 90], [100] * 95  # a mean life of thousands, so some tens of parts in 100,000
    assert chosen_law(*young, unknown=95, old_replacements=30).mean_life > 1000
    assert chosen_law(*young, unknown=96, old_replacements=30) is None
    assert chosen_law(*young, unknown=10, old_replacements=1000) is None


@pytest.mark.parametrize(("own", "used"), [(29, 80), (30, 30)])
def test_a_depot_with_few_outages_takes_the_lengths_of_all(own, used):
    assert pooled_outages(np.arange(100) < 80, (np.arange(100) < own) | (np.arange(100) >= 80)).sum() == used


@pytest.mark.parametrize(
    ("count", "days", "rate"), [(10, 50, 0.2), (9, 50, 0.1), (0, 100, 0), (0, 99, 0.1), (0, 0, 0.1)]
)
def test_a_depot_has_its_own_rate_once_ten_outages_are_seen_or_expected(count, days, rate):
    none = Durations(np.zeros(0), np.zeros(0), np.zeros(0, bool))
    assert pooled_flow(Flow(count, days, none), Flow(100, 1000, none)).rate == pytest.approx(rate)


def test_usage_falls_back_on_the_last_known_and_then_on_the_median():
    distances, days, last_known = np.array([[700, 6000, 50, 0], [7, 10, 6, 0], [1, 1, 200, np.nan]])
    assert daily_usage(distances, days, last_known).tolist() == [100, 600, 200, 200]
    assert daily_usage(distances[3:], days[3:], last_known[3:]).tolist() == [0]


def test_a_part_ages_by_usage_since_the_last_reading_or_else_since_it_was_installed():
    read, unread_days, installed_days = np.array(
        [[500, 500, np.nan, 500], [365, 366, 3, 366], [900, 900, 2, np.nan]]
    )
    ages = present_ages(read, np.full(4, 10.0), unread_days, installed_days)
    np.testing.assert_equal(ages, [4150, 9000, 20, np.nan])
