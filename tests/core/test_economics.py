import numpy as np
import pytest
from scipy.integrate import quad

from benchmarks.money.economic_life import LAWS, TERMS, Shape, score, simulate
from benchmarks.money.replacement_plan import best_of_all, small_problem
from reliability_core.economics import schedule
from reliability_core.economics.annual_cost import value_fall_of_sales
from reliability_core.economics.keeping import keeping
from reliability_core.economics.schedule import KEPT, best_schedule
from reliability_core.economics.upkeep import fit_age_curve
from reliability_core.errors import InputError


def test_the_advised_age_is_nearly_the_best_though_the_worst_were_sold():
    laws = ("linear", "power", "exponential")
    found = [score(Shape(law, sold="level", level_spread=0.4), fleets=8) for law in laws]
    assert all(each.advised == 1 and each.mean_excess < 0.01 for each in found)
    assert np.mean([(each.age_covered, each.cost_covered) for each in found], axis=0).min() >= 0.75


def test_level_upkeep_gets_no_best_age():
    assert score(Shape("flat"), fleets=8).advised == 0


def test_the_curve_is_of_new_vehicles_and_not_of_survivors():
    log = simulate(Shape(vehicles=600, sold="level", level_spread=0.4), 0)
    curve, true = fit_age_curve(log), LAWS["linear"](13.5)
    assert curve.recorded(np.ones(600, bool))[1][13] < 0.75 * true
    assert curve.at(13.5) == pytest.approx(true, rel=0.12)


def test_savings_equal_those_of_the_cash_flows():
    curve = fit_age_curve(simulate(Shape(), 0))
    found = keeping(curve, TERMS, np.array([8.3]), np.array([1.2]))

    def cost(years):
        upkeep = quad(lambda time: 1.2 * curve.at(8.3 + time) * 1.05**-time, 0, years, epsrel=1e-5)[0]
        return upkeep + (found.new_year / np.log(1.05) - 100_000 * 0.8 ** (8.3 + years)) * 1.05**-years

    assert found.savings(3)[0] == pytest.approx([cost(3) - cost(years) for years in range(3)], abs=10)


def test_a_small_plan_is_the_best_of_all():
    for problem in map(small_problem, range(60)):
        if (best := best_of_all(*problem)) is None:
            with pytest.raises(InputError):
                best_schedule(*problem)
        else:
            assert best_schedule(*problem).saving == pytest.approx(best)


def test_a_partial_search_keeps_to_the_cap_and_states_a_true_bound(monkeypatch):
    monkeypatch.setattr(schedule, "OPEN_CHOICES", 3)
    for savings, prices, cap, _fixed in map(small_problem, range(60)):
        plan = best_schedule(savings, prices, cap)
        assert plan.saving - 0.01 <= best_of_all(savings, prices, cap, {}) <= plan.bound + 0.01
        bought = plan.years != KEPT
        assert np.bincount(plan.years[bought], prices[bought]).max(initial=0) <= cap + 1e-6


def test_a_wreck_does_not_decide_the_fall_in_value():
    prices, ages = np.full(4, 1000.0), np.array([2.0, 3, 4, 5])
    assert value_fall_of_sales(prices, np.array([640, 512, 0, np.nan]), ages) == pytest.approx(0.2)
