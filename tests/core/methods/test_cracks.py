"""The crack options and refusals that no worked case reaches, against independent values."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

from reliability_core import (
    InputError,
    crack_growth_life,
    crack_inspection_interval,
    defect_survival,
    microcrack_life,
    stress_intensity,
)
from reliability_core.cracks.geometry import CrackedPart

STEEL = {"stress_max_mpa": 100, "k_critical_mpa_sqrt_m": 50, "k_threshold_mpa_sqrt_m": 5}
CRACK = {**STEEL, "crack_mm": 2}
TRIALS = {**STEEL, "trial_sizes_mm": [1, 2]}
DUTY = {"stress_max_mpa": 150, "paris_c": 1e-11, "paris_exponent": 3}
UNIT_RATE = 1000 * 1e-11 * (150 * math.sqrt(math.pi / 1000)) ** 3
FIELD = {
    "cycles": [1e4],
    "area_mm2": 100,
    "density_coefficient": 1e-4,
    "density_exponent": 1,
    "initial_median_mm": 0.02,
    "growth_per_cycle": 0,
    "log_std": 0.5,
    "limit_crack_mm": 0.1,
}
SIZE_LAWS = {
    "normal": (
        {"law": "normal", "mean": 1, "std": 0.8},
        lambda k: stats.truncnorm(-1.25, np.inf, k, 0.8 * k),
    ),
    "cut normal": (
        {"law": "normal", "mean": 1, "std": 0.3, "cut": 1.5},
        lambda k: stats.truncnorm(-1.5, 1.5, k, 0.3 * k),
    ),
    "weibull": ({"law": "weibull", "shape": 0.7, "scale": 1}, lambda k: stats.weibull_min(0.7, scale=k)),
    "cut weibull": (
        {"law": "weibull", "shape": 2, "scale": 1, "cut": 1.2},
        lambda k: stats.truncweibull_min(2, 0, 1.2, scale=k),
    ),
    "uniform": ({"law": "uniform", "min": 0, "max": 2}, lambda k: stats.uniform(0, 2 * k)),
}


def size_keys(prefix, name, scale):
    keys = SIZE_LAWS[name][0].items()
    return {
        f"{prefix}_{key}": value if key in ("law", "shape", "cut") else value * scale for key, value in keys
    }


@pytest.mark.parametrize(
    ("geometry", "stress", "crack"),
    [
        ("edge_strip", 120, 0.01),
        ("centre_strip", 200, 3),
        ("round_bar", 200, 0.5),
        ("bend_beam", 180, 2),
        ("compact", 12, 15),
    ],
)
def test_growing_the_crack_for_its_life_brings_it_to_the_toughness(geometry, stress, crack):
    paris = {"paris_c": 1e-11, "paris_exponent": 3.4, "stress_ratio": 0.25}
    life = crack_growth_life(
        geometry=geometry,
        width_mm=50,
        stress_max_mpa=stress,
        crack_mm=crack,
        k_critical_mpa_sqrt_m=45,
        **paris,
    )
    part = CrackedPart(geometry, 50, stress)
    sizes = np.geomspace(crack, life.critical_crack_mm, 20001)
    assert part.intensity(sizes[-1]) == pytest.approx(45, rel=1e-10)
    assert life.life_cycles == pytest.approx(
        integrate.simpson(1 / (1e-8 * (0.75 * part.intensity(sizes)) ** 3.4), x=sizes), rel=1e-7
    )


def test_exponent_of_one_has_a_closed_form_and_no_shortcut():
    life = crack_growth_life(**CRACK, paris_exponent=1, rate_threshold_m_per_cycle=2e-9)
    critical_m = 0.25 / math.pi
    assert life.life_cycles == pytest.approx(
        2 * (critical_m**0.5 - 0.002**0.5) / (2e-9 / 5 * 100 * math.pi**0.5)
    )
    assert life.simplified_life_cycles is None


def test_exponent_follows_from_the_two_rates():
    life = crack_growth_life(**CRACK, rate_threshold_m_per_cycle=1e-8, rate_critical_m_per_cycle=1e-6)
    assert (life.paris_exponent, life.simplified_life_cycles) == (pytest.approx(2), None)


def test_range_of_a_geometry_includes_its_end():
    life = crack_growth_life(
        **STEEL | {"stress_max_mpa": 10}, geometry="edge_strip", width_mm=3, crack_mm=2.1
    )
    assert (life.life_cycles, life.critical_is_lower_bound) == (0, True)


def test_trial_with_half_found_is_the_mean():
    plan = crack_inspection_interval(
        **TRIALS, trial_probabilities=[stats.norm.cdf(-2), 0.5], detection_probability=0.5
    )
    assert (plan.detection_mean_mm, plan.detection_std_mm, plan.detectable_crack_mm) == pytest.approx(
        (2, 0.5, 2)
    )


@pytest.mark.parametrize("critical", SIZE_LAWS)
@pytest.mark.parametrize("initial", SIZE_LAWS)
def test_survival_matches_integration_over_the_critical_size(initial, critical):
    cycles = 1.5e5
    result = defect_survival(
        **DUTY, cycles=[cycles], **size_keys("initial", initial, 1), **size_keys("critical", critical, 6)
    )
    defect, limit = SIZE_LAWS[initial][1](1), SIZE_LAWS[critical][1](6)
    kinks = (np.maximum(np.array(defect.support()), 1e-30) ** -0.5 - UNIT_RATE * cycles / 2).clip(1e-9) ** -2
    low, high = np.clip(limit.support(), 1e-30, 2000)
    edges = np.log(np.unique(np.clip([low, *kinks, high], low, high)))
    reliability = density = 0
    for start, end in itertools.pairwise(edges):
        logs = np.linspace(start + 1e-12, end - 1e-12, 8001)
        sizes = np.exp(logs)
        fatal, weights = (sizes**-0.5 + UNIT_RATE * cycles / 2) ** -2, limit.pdf(sizes) * sizes
        reliability += integrate.simpson(defect.cdf(fatal) * weights, x=logs)
        density += integrate.simpson(defect.pdf(fatal) * UNIT_RATE * fatal**1.5 * weights, x=logs)
    assert result.reliability[0] == pytest.approx(reliability, rel=1e-7)
    assert result.hazard[0] == pytest.approx(density / reliability, rel=1e-7)


@pytest.mark.parametrize(("initial_std", "critical_std"), [(0.1, 0.5), (0.4, 1e-4), (1e-4, 0.9)])
def test_tiny_failure_probability_keeps_its_accuracy(initial_std, critical_std):
    laws = {"initial_mean": 5, "initial_std": initial_std, "critical_mean": 12, "critical_std": critical_std}
    result = defect_survival(**DUTY, cycles=[0], initial_law="normal", critical_law="normal", **laws)
    assert result.failure_probability[0] == pytest.approx(
        stats.norm.sf(7 / math.hypot(initial_std, critical_std)), rel=1e-7, abs=0
    )


def test_one_defect_size_fails_at_its_growth_life_and_then_has_no_hazard():
    life = crack_growth_life(**DUTY, crack_mm=1, k_critical_mpa_sqrt_m=40).life_cycles
    defect = {"initial_law": "uniform", "initial_min": 0.999, "initial_max": 1.001}
    result = defect_survival(
        **DUTY,
        **defect,
        cycles=[0.99 * life, life, 1.01 * life],
        critical_quantity="toughness",
        critical_law="fixed",
        critical_value=40,
    )
    assert result.reliability == pytest.approx([1, 0.5, 0])
    assert result.as_json()["hazard"][::2] == [0, None]


def test_cracks_that_do_not_grow_end_life_by_their_number():
    life = microcrack_life(**FIELD)
    count = math.log(0.9) / stats.norm.logcdf(math.log(5) / 0.5)
    assert (life.life_cycles, life.governing) == (pytest.approx(count / 0.01), "limit")


def test_model_holds_from_exactly_two_cracks():
    assert microcrack_life(**FIELD | {"cycles": [200]}).crack_count == pytest.approx([2])


@pytest.mark.parametrize(
    ("method", "inputs", "field"),
    [
        (stress_intensity, {"stress_mpa": 9, "crack_mm": 5, "geometry": "edge_strip"}, "width_mm"),
        (
            stress_intensity,
            {"stress_mpa": 9, "crack_mm": 5, "geometry": "round_bar", "width_mm": 12},
            "crack_mm",
        ),
        (
            stress_intensity,
            {"stress_mpa": 9, "crack_mm": 5, "geometry": "compact", "width_mm": 50},
            "crack_mm",
        ),
        (
            stress_intensity,
            {
                "stress_mpa": 90,
                "crack_mm": 20,
                "geometry": "compact",
                "width_mm": 50,
                "k_critical_mpa_sqrt_m": 40,
            },
            "k_critical_mpa_sqrt_m",
        ),
        (crack_growth_life, {**CRACK, "k_threshold_mpa_sqrt_m": None}, "k_threshold_mpa_sqrt_m"),
        (crack_growth_life, {**CRACK, "k_threshold_mpa_sqrt_m": 50}, "k_threshold_mpa_sqrt_m"),
        (crack_growth_life, {**CRACK, "rate_critical_m_per_cycle": 1e-9}, "rate_critical_m_per_cycle"),
        (crack_growth_life, {**CRACK, "paris_c": 1e-11}, "paris_exponent"),
        (crack_growth_life, {**CRACK, "stress_ratio": 0.1}, "stress_ratio"),
        (crack_inspection_interval, STEEL, "detection_mean_mm"),
        (crack_inspection_interval, {**TRIALS, "trial_probabilities": [0.5, 0.9]}, "trial_probabilities"),
        (crack_inspection_interval, {**TRIALS, "trial_probabilities": [0.1, 0.4]}, "trial_probabilities"),
        (
            crack_inspection_interval,
            {**TRIALS, "trial_probabilities": [0.1, 0.6], "geometry": "round_bar", "width_mm": 5},
            "trial_sizes_mm",
        ),
        (
            defect_survival,
            {
                **DUTY,
                "cycles": [0],
                "initial_law": "uniform",
                "initial_min": 2,
                "initial_max": 2,
                "critical_law": "fixed",
                "critical_value": 9,
            },
            "initial_max",
        ),
        (microcrack_life, {**FIELD, "cycles": [500, 199]}, "cycles"),
    ],
)
def test_refusal_names_the_field(method, inputs, field):
    with pytest.raises(InputError) as refusal:
        method(**inputs)
    assert refusal.value.key == field


@pytest.mark.parametrize(
    ("growth", "rate_at_10"),
    [
        ({"paris_exponent": 3, "paris_c": 1e-11, "stress_ratio": 0.5}, 1e-11 * 5**3),
        ({"rate_threshold_m_per_cycle": 1e-8, "rate_critical_m_per_cycle": 1e-5}, 1e-8 * 2**3),
    ],
)
def test_inspections_share_the_closed_form_life_of_a_given_growth_law(growth, rate_at_10):
    found = crack_inspection_interval(**STEEL, **growth, detection_mean_mm=2, detection_std_mm=0)
    start_m, critical_m = 0.002, 0.25 / math.pi
    first_rate = rate_at_10 * (10 * math.sqrt(math.pi * start_m)) ** 3
    life = 2 * start_m / first_rate * (1 - math.sqrt(start_m / critical_m))
    assert found.interval_cycles == pytest.approx(life / 2)


@pytest.mark.parametrize("geometry", ["edge_half_plane", "edge_strip", "bend_beam", "compact"])
def test_inspections_share_the_integrated_life_in_each_geometry(geometry):
    part = {"geometry": geometry} | ({} if geometry == "edge_half_plane" else {"width_mm": 40})
    found = crack_inspection_interval(
        **STEEL | {"stress_max_mpa": 20}, **part, detection_mean_mm=16, detection_std_mm=0, inspections=3
    )

    def cycles_per_mm(crack_mm):
        intensity = stress_intensity(stress_mpa=20, crack_mm=crack_mm, **part).k_mpa_sqrt_m
        return 1e-3 / (1e-9 * (intensity / 5) ** 4)

    life = integrate.quad(cycles_per_mm, 16, found.critical_crack_mm)[0]
    assert life > 0
    assert found.interval_cycles == pytest.approx(life / 3, rel=1e-5)
