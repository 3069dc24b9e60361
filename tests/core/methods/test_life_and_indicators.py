"""Options and refusals that no worked case exercises, each against an independent value."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import reliability_core as core
from reliability_core import InputError

EDGES, COUNTS = [0, 10, 20, 30, 40, 50], [5, 20, 30, 15, 5]
STATES = dict.fromkeys(
    ["on_line", "in_maintenance", "in_repair", "idle_technical", "idle_organisational"], (1, 1)
)


def test_upkeep_per_distance_needs_no_labour_list():
    result = core.maintainability_indicators(restore_times_h=[2, 4], fleet_mileage_km=3000, total_cost=0)
    assert result.as_json() == {"mean_restore_time_h": 3, "downtime_h_per_1000km": 2, "cost_per_1000km": 0}


def test_a_time_within_rounding_of_the_limit_is_within_it():
    assert (
        core.maintainability_indicators(restore_times_h=[0.1 + 0.2], time_limit_h=0.3).restore_probability
        == 1
    )


def test_a_planned_sample_reaches_its_error_as_often_as_promised():
    size = core.sample_size_plan(mean=100, std=30, confidence=0.9, relative_error=0.05).size
    means = np.random.default_rng(1).normal(100, 30, (5000, size)).mean(axis=1)
    assert np.mean(abs(means - 100) <= 5) == pytest.approx(0.9, abs=0.015)


def test_a_size_on_a_whole_number_is_not_rounded_up():
    assert core.sample_size_plan(confidence=1 - 0.9**3).size_unknown_law == 3


def test_a_life_on_an_edge_belongs_below_and_a_cleared_suspect_returns():
    result = core.life_sample_summary(lives=[1, 2, 2, 3, 4, 90, 90], edges=[1, 2, 4], suspects=[90, 4])
    assert (result.counts.tolist(), result.outliers.tolist(), result.mean) == ([3, 2], [90], 2.4)


def test_a_midpoint_is_found_though_it_is_not_exact_in_binary():
    result = core.life_sample_summary(edges=[0.1, 0.2, 5, 5.2, 5.4], counts=[1, 0, 9, 9], suspects=[0.15])
    assert result.counts.tolist() == [0, 0, 9, 9]


@pytest.mark.parametrize("tails", ["open", "truncated"])
@pytest.mark.parametrize("law", ["normal", "exponential", "lognormal", "weibull"])
def test_expected_counts_are_integrals_of_the_density(law, tails):
    result = core.grouped_goodness_of_fit(law=law, edges=EDGES, counts=COUNTS, tails=tails)
    fitted = {
        "normal": lambda: stats.norm(result.mean, result.std),
        "exponential": lambda: stats.expon(scale=1 / result.rate),
        "lognormal": lambda: stats.lognorm(result.log_std, scale=math.exp(result.log_mean)),
        "weibull": lambda: stats.weibull_min(result.shape, scale=result.scale),
    }[law]()
    bounds = [fitted.support()[0], *EDGES[1:-1], np.inf] if tails == "open" else EDGES
    areas = np.array([integrate.quad(fitted.pdf, *bounds[j : j + 2])[0] for j in range(5)])
    assert fitted.mean() == pytest.approx(np.average([5, 15, 25, 35, 45], weights=COUNTS))
    assert result.expected_counts == pytest.approx(75 * areas / areas.sum())
    assert result.chi_square == pytest.approx(stats.chisquare(COUNTS, result.expected_counts).statistic)


def test_without_suspensions_the_table_gives_mean_ranks():
    result = core.suspended_test_table(edges=EDGES, interval_failures=COUNTS, interval_suspensions=[0] * 5)
    assert result.failure_probability == pytest.approx(np.cumsum(COUNTS) / 76)


def test_points_on_a_normal_law_give_it_back():
    truth = stats.norm(200, 40)
    result = core.early_failure_forecast(
        times=[90, 110, 150], failed_fractions=truth.cdf([90, 110, 150]), forecast_time=170
    )
    assert (result.mean_life, result.life_std, result.forecast_failed_fraction) == pytest.approx(
        (200, 40, truth.cdf(170))
    )


def test_the_last_unit_has_no_forecast_time():
    assert (
        core.early_failure_forecast(times=[5, 9], failed_counts=[1, 3], unit_count=4).next_failure_time
        is None
    )


def test_speed_alone_forces_a_test():
    assert core.accelerated_test_factor(test_time=10, speed_ratio=3, speed_exponent=2).service_time == 90


@pytest.mark.parametrize(
    ("name", "inputs", "field"),
    [
        (
            "survival_table",
            {"unit_count": 70, "edges": EDGES, "interval_failures": COUNTS},
            "interval_failures",
        ),
        ("failure_flow", {"edges_km": EDGES, "interval_failures": COUNTS, "vehicles": [3]}, "vehicles"),
        ("maintainability_indicators", {"restore_times_h": [1], "total_cost": 5}, "fleet_mileage_km"),
        ("fleet_state_statistics", STATES | {"listed": [5, 6]}, "listed[1]"),
        ("fleet_state_statistics", dict.fromkeys(STATES, (1, 0)), "on_line[1]"),
        ("fleet_state_statistics", dict.fromkeys(STATES, (1,)), "on_line"),
        (
            "maintenance_quality",
            {"mileage_km": [1], "repair_requests": [0], "days_in_service": [0], "days_in_repair": [0]},
            "days_in_service[0]",
        ),
        ("life_law", {"law": "exponential", "rate": 1, "times": [2, 1], "elapsed_time": 1}, "elapsed_time"),
        ("sample_size_plan", {"mean": 5}, "std"),
        ("sample_size_plan", {"pilot_lives": [1, 2], "mean": 5, "std": 1}, "pilot_lives"),
        ("life_sample_summary", {"lives": [4, 4]}, "lives"),
        ("life_sample_summary", {"counts": COUNTS}, "edges"),
        ("life_sample_summary", {"lives": [4, 5, 60], "edges": EDGES}, "edges"),
        ("life_sample_summary", {"lives": [4, 5, 6], "suspects": [7]}, "suspects[0]"),
        ("life_sample_summary", {"lives": [4, 4, 6], "suspects": [6]}, "suspects"),
        ("grouped_goodness_of_fit", {"law": "normal", "edges": EDGES[:4], "counts": COUNTS[:3]}, "counts"),
        ("grouped_goodness_of_fit", {"law": "normal", "edges": EDGES, "counts": [0, 9, 0, 0, 0]}, "counts"),
        ("grouped_goodness_of_fit", {"law": "normal", "edges": EDGES, "counts": [1e6, 1, 0, 0, 0]}, "edges"),
        ("grouped_goodness_of_fit", {"law": "normal", "edges": EDGES, "counts": COUNTS, "shape": 2}, "shape"),
        (
            "suspended_test_table",
            {"edges": [0, 1], "interval_failures": [0], "interval_suspensions": [3]},
            "interval_failures",
        ),
        (
            "early_failure_forecast",
            {"times": [1, 2], "failed_counts": [1, 4], "unit_count": 4},
            "failed_counts",
        ),
        ("early_failure_forecast", {"times": [1, 2], "failed_fractions": [0.2, 0.2]}, "failed_fractions"),
        ("accelerated_test_factor", {"service_time": 9}, "pressure_ratio"),
        ("accelerated_test_factor", {"service_time": 9, "test_time": 3, "speed_ratio": 2}, "speed_ratio"),
    ],
)
def test_refusal_names_its_field(name, inputs, field):
    with pytest.raises(InputError) as refusal:
        getattr(core, name)(**inputs)
    assert refusal.value.field == field
