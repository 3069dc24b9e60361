import numpy as np
import pytest
from scipy import integrate, optimize, stats

from reliability_core import kaplan_meier
from reliability_core.decisions.comparisons import Tally, amount_rate_bounds, rate_ratio
from reliability_core.decisions.repeats import repeat_repairs
from reliability_core.decisions.replacement import best_replacement, failure_chance
from reliability_core.decisions.shrinkage import event_size, shrink_rates
from reliability_core.field_data.sample import make_sample
from reliability_core.field_data.survival_steps import survival_steps
from reliability_core.laws import Exponential, Gamma, Lognormal, Normal, Weibull


@pytest.mark.parametrize("law", [Weibull(2.5, 1000), Lognormal(7, 0.3), Normal(900, 200), Gamma(6, 150)])
def test_best_age_agrees_with_direct_minimisation(law):
    def cost_rate(age):
        return (5 - 4 * law.reliability(age)) / integrate.quad(law.reliability, 0, age)[0]

    direct = optimize.minimize_scalar(cost_rate, bounds=(100, 1500))
    found = best_replacement(law, planned_cost=1, failure_cost=5)
    assert found.best_age == pytest.approx(direct.x, rel=3e-3)
    assert found.saving == pytest.approx(1 - direct.fun / (5 / law.mean), rel=1e-4)
    assert found.good_ages[0] < found.best_age < found.good_ages[1]


@pytest.mark.parametrize(
    ("law", "planned"),
    [(Exponential(0.01), 1), (Weibull(0.6, 100), 1), (Weibull(3, 100), 5), (Weibull(1.1, 9), 4)],
)
def test_planned_replacement_does_not_always_pay(law, planned):
    found = best_replacement(law, planned_cost=planned, failure_cost=5)
    assert found.best_age is None
    assert found.run_to_failure_rate == pytest.approx(5 / law.mean)


def test_failure_chance_is_conditional_on_the_age():
    assert failure_chance(Exponential(0.01), [0, 500], 10) == pytest.approx(1 - np.exp(-0.1))
    chances = failure_chance(Weibull(2, 100), [100, 1e200, np.nan], 100)
    assert chances == pytest.approx([1 - np.exp(-3), 1, np.nan], nan_ok=True)


def two_depots(counts, exposures):
    first = np.arange(len(counts)) < len(counts) // 2
    return Tally(counts * first, exposures * first), Tally(counts * ~first, exposures * ~first)


def test_rate_ratio_of_plain_counts_is_the_exact_binomial_one():
    found = rate_ratio(*two_depots(np.array([30.0, 20]), np.array([100.0, 200])))
    exact = stats.binomtest(30, 50, 1 / 3, alternative="greater")
    low, high = stats.binomtest(30, 50).proportion_ci(0.9)
    assert (found.ratio, found.differs) == (pytest.approx(3), True)
    assert (found.lower, found.upper) == pytest.approx((2 * low / (1 - low), 2 * high / (1 - high)))
    assert found.p_value == pytest.approx(2 * exact.pvalue)


def test_rate_ratio_without_events_or_exposure():
    assert rate_ratio(*two_depots(np.zeros(2), np.ones(2))) is None
    assert rate_ratio(*two_depots(np.array([3.0, 0]), np.array([1.0, 0]))) is None
    assert rate_ratio(*two_depots(np.array([9.0, 0]), np.ones(2))).upper is None


def test_unlike_vehicles_do_not_make_like_depots_differ():
    random, exposures = np.random.default_rng(1), np.full(30, 40.0)
    fleets = [random.poisson(exposures * random.gamma(4, 1 / 4, 30)).astype(float) for _ in range(400)]
    assert 0.04 < np.mean([rate_ratio(*two_depots(counts, exposures)).differs for counts in fleets]) < 0.13
    bounds = np.array([amount_rate_bounds(Tally(counts, exposures)) for counts in fleets])
    assert 0.85 < np.mean((bounds[:, 0] < 1) & (bounds[:, 1] > 1)) < 0.95


def test_a_bad_vehicle_stands_out_and_an_unlucky_one_does_not():
    random, km = np.random.default_rng(2), np.append(np.full(40, 1e5), 200)
    failures = random.poisson(km * 2e-4).astype(float)
    failures[[0, 40]] = 55, 1
    found = shrink_rates(failures, km, np.zeros(41, int))
    assert np.flatnonzero(found.stands_out).tolist() == [0]
    assert found.rate.argmax() == 0
    assert found.ratio[40] < 1.2


def test_like_vehicles_seldom_stand_out_by_failures_or_by_cost():
    random, km, models = np.random.default_rng(3), np.full(60, 1e5), np.arange(60) % 2
    alarms = []
    for _ in range(100):
        failures = random.poisson(km * 1e-4 * (1 + 3 * models))
        costs = random.lognormal(5, 0.8, failures.sum())
        spent = np.bincount(np.repeat(np.arange(60), failures), costs, 60)
        by_cost = shrink_rates(spent, km, models, size=event_size(costs))
        alarms.append([shrink_rates(failures, km, models).stands_out.any(), by_cost.stands_out.any()])
    assert (np.mean(alarms, axis=0) <= 0.06).all()


def test_a_long_record_of_being_far_worse_is_believed_among_like_vehicles():
    found = shrink_rates(np.append(np.full(200, 20.0), 56), np.ones(201), np.zeros(201, int))
    assert 2 < found.ratio[-1] < 2.8
    assert found.lower[-1] > 1.5


def test_a_vehicle_without_exposure_has_no_rate():
    found = shrink_rates(np.array([2.0, 1]), np.array([10.0, 0]), np.zeros(2, int))
    assert found.rate == pytest.approx([0.2, np.nan], nan_ok=True)


def test_repeat_is_a_failure_at_the_same_place_soon_after_other_work():
    lines = np.array(
        [  # position, job, start, end, failed
            [1, 1, 0, 5, 0],
            [1, 2, 35, np.nan, 1],  # 30 after the end of job 1
            [1, 2, 35, np.nan, 1],
            [2, 3, 36, 36, 1],
            [1, 4, 66, 66, 1],
            [1, 5, 70, 70, 0],
        ]
    )
    places, jobs = lines[:, :1].astype(int), lines[:, 1].astype(int)
    later, earlier = repeat_repairs(places, jobs, lines[:, 2], lines[:, 3], lines[:, 4] > 0, within=30)
    assert (later.tolist(), earlier.tolist()) == ([1], [0])


def test_steps_of_parts_that_all_entered_late_start_on_the_law():
    lives = {
        "failures": [30, 50],
        "failure_entries": [20, 20],
        "suspensions": [60, 70],
        "suspension_entries": [20, 25],
    }
    curve, sample = (
        kaplan_meier(**lives),
        make_sample(**{name: np.array(ages, float) for name, ages in lives.items()}),
    )
    alone, beside = (survival_steps(curve, sample, law, 0.9) for law in (None, Weibull(1, 100)))
    assert alone.ages.tolist() == [20, 30, 50, 70]
    assert alone.reliability == pytest.approx([1, 0.75, 0.5, 0.5])
    assert beside.reliability == pytest.approx(np.exp(-0.2) * alone.reliability)
    assert (alone.start_from_law, beside.start_from_law) == (False, True)
