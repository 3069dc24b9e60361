"""The fatigue options and refusals that no worked case reaches, against independent values."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from reliability_core import (
    InputError,
    fatigue_damage,
    fatigue_life_distribution,
    fatigue_safety_factor,
    load_spectrum_statistics,
    part_endurance_limit,
    rainflow_count,
    sn_curve_fit,
    tribo_fatigue_system,
)

SMOOTH = {"stress_concentration": 1, "perimeter_mm": 88.3, "gradient_per_mm": 1}
# Each level is 0.1 decade either side of lg N = 11 - stress / 50.
RIG = {"stresses_mpa": [300, 300, 200, 200], "cycles": [10**4.9, 10**5.1, 10**6.9, 10**7.1]}
STAIRS = {"staircase_lowest_mpa": 150, "staircase_step_mpa": 10}
SPECTRUM = {"stresses_mpa": [40, 50, 60], "counts": [25, 50, 25]}
SLOPED = {"endurance_limit_mpa": 100, "knee_cycles": 1e6, "slope_mpa": 50}
POWER = {"endurance_limit_mpa": 100, "knee_cycles": 1e6, "exponent": 4}
NORMAL = {"amplitude_mean_mpa": 60, "amplitude_std_mpa": 5, "cycles_per_time": 1e5}
CURVE = {"median_life": 10, "endurance_limit_mpa": 100, "slope_mpa": 50}
SHAFT = {"endurance_limit_mpa": 100, "amplitude_mpa": 50}
LIMITS = {"endurance_limit_mpa": 200, "friction_limit_mpa": 30}
PAIR = {
    **LIMITS,
    "shaft_min_limit_mpa": 100,
    "shaft_scale_mpa": 120,
    "shaft_shape": 4,
    "bearing_destruction_mpa": 50,
    "bearing_stress_mpa_per_k": 0.3,
    "bearing_temperature_rise_k": 60,
    "bearing_shape": 5,
}


def codes(result):
    return {caveat.code for caveat in result.caveats}


@pytest.mark.parametrize(
    ("material", "limit"),
    [("steel", 200), ("building_steel", 183), ("structural_steel", 194.8), ("aluminium", 130)],
)
def test_smooth_part_of_specimen_size_keeps_the_estimated_limit(material, limit):
    part = part_endurance_limit(**SMOOTH, material=material, tensile_strength_mpa=400)
    assert part.endurance_limit_mpa == pytest.approx(limit)


def test_roughness_never_helps_and_a_limit_is_never_negative():
    part = part_endurance_limit(
        **SMOOTH,
        tensile_strength_mpa=150,
        roughness_rz_um=100,
        between_heats_cv=0.3,
        target_reliability=0.99999,
    )
    assert (part.surface_factor, part.limit_at_target_mpa) == (1, 0)


def test_known_limit_places_the_knee():
    fit = sn_curve_fit(
        **RIG, endurance_limit_mpa=180, endurance_limit_std_mpa=10, target_reliability=stats.norm.cdf(1)
    )
    scatter = 0.1 * math.sqrt(2)
    assert fit.limit_at_target_mpa == pytest.approx(170)
    assert math.log10(fit.knee_cycles) == pytest.approx(11 - 170 / 50 - scatter)
    assert fit.log10_knee_std == pytest.approx(10 / 50 - scatter)
    assert fit.staircase_std_valid is None


def test_coarse_staircase_is_flagged():
    fit = sn_curve_fit(**RIG, **STAIRS, staircase_survivors=[5, 5])
    assert (fit.endurance_limit_mpa, fit.endurance_limit_std_mpa) == pytest.approx((160, 16.2 * 0.279))
    assert fit.staircase_std_valid is False
    assert "coarse_staircase" in codes(fit)


@pytest.mark.parametrize("history", [[0, 10], [0, 0, 10], [0, 10, 10], [10, 7, 7, 0]])
def test_one_ramp_is_half_a_cycle(history):
    count = rainflow_count(history=history)
    assert (count.amplitudes_mpa.tolist(), count.total_cycles, count.turning_points) == ([5], 0.5, 2)


def test_counted_cycles_retrace_the_whole_history():
    history = np.random.default_rng(1).integers(-9, 10, 2000)
    count = rainflow_count(history=history)
    assert 4 * count.amplitudes_mpa @ count.counts == np.abs(np.diff(history)).sum()
    assert count.total_cycles == (count.turning_points - 1) / 2


def test_noise_gate_keeps_a_range_equal_to_it():
    assert rainflow_count(history=[0.1, 0.3], min_range_mpa=0.2).total_cycles == 0.5
    assert rainflow_count(history=[0.1, 0.3], min_range_mpa=0.21).max_range_mpa == 0


def test_threshold_is_the_quantile_of_stress_over_limit():
    limit = {"endurance_limit_mpa": 70, "endurance_limit_std_mpa": 6, "threshold_ratio_std": 0.05}
    ratio = load_spectrum_statistics(**SPECTRUM, **limit, target_reliability=0.9).threshold_ratio
    margin = stats.norm(50 - 70 * ratio, math.sqrt(50 + (6 * ratio) ** 2 + (70 * 0.05) ** 2))
    assert margin.sf(0) == pytest.approx(0.9)


def test_mean_stress_above_the_limit_voids_the_threshold():
    assert load_spectrum_statistics(**SPECTRUM, endurance_limit_mpa=45).threshold_valid is False
    assert load_spectrum_statistics(**SPECTRUM).threshold_ratio is None


def test_blocks_use_their_own_mean_and_idle_ones_only_count_in_the_share():
    blocks = {
        "amplitudes_mpa": [100, 100, 0, 900],
        "means_mpa": [200, -200, 900, 0],
        "counts": [10, 10, 20, 0],
    }
    damage = fatigue_damage(**SLOPED, **blocks, mean_stress_sensitivity=0.25, critical_damage=0.55)
    assert (damage.damage_per_time, damage.median_life, damage.counted_share) == pytest.approx(
        (1.1e-4, 5000, 0.5)
    )


@pytest.mark.parametrize(
    ("amplitudes", "counts", "critical"),
    [([50, 40], [1, 1], 1), ([51, 250], [1e6, 1], 0.1), ([50, 100, 150], [9, 1, 1], 0.75)],
)
def test_corrected_summation_sets_its_own_critical_damage(amplitudes, counts, critical):
    damage = fatigue_damage(
        **POWER, amplitudes_mpa=amplitudes, counts=counts, summation="corrected", critical_damage=2
    )
    assert damage.critical_damage == pytest.approx(critical)


@pytest.mark.parametrize("ratio", [0, 0.6, 1.5])
def test_unbounded_normal_spectrum_matches_integration_into_the_far_tail(ratio):
    damage = fatigue_damage(**SLOPED, **NORMAL, threshold_ratio=ratio)
    per_cycle = integrate.quad(
        lambda s: stats.norm.pdf(s, 60, 5) * 10 ** ((s - 100) / 50 - 6), 100 * ratio, 200, epsabs=0
    )[0]
    assert damage.damage_per_time == pytest.approx(1e5 * per_cycle, rel=1e-7, abs=0)
    assert damage.counted_share == pytest.approx(stats.norm.sf(100 * ratio, 60, 5), rel=1e-9, abs=0)


def test_normal_spectrum_cut_below_the_threshold_does_no_damage():
    damage = fatigue_damage(**SLOPED, **NORMAL, amplitude_max_mpa=70, threshold_ratio=0.8)
    assert (damage.unlimited_life, damage.damage_per_time, damage.median_life) == (True, 0, None)


def test_first_order_scatter_without_a_stress_takes_it_as_zero_and_says_so():
    curve = {"median_life": 9, "endurance_limit_mpa": 100, "slope_mpa": 50, "slope_std_mpa": 5}
    law = fatigue_life_distribution(**curve, slope_term="first_order")
    assert law.log10_life_std == pytest.approx(100 * 5 / 50**2)
    assert [caveat.code for caveat in law.caveats] == ["no_stress"]


def test_mean_shear_needs_a_shear_limit_only_if_it_counts():
    load = {"endurance_limit_mpa": 150, "amplitude_mpa": 75, "shear_mean_mpa": 40}
    found = fatigue_safety_factor(**load)
    assert (found.safety_factor, found.shear_utilisation) == (2, 0)
    assert [caveat.code for caveat in found.caveats] == ["mean_shear_ignored"]
    with pytest.raises(InputError, match="shear_limit_mpa"):
        fatigue_safety_factor(**load, shear_sensitivity=0.1)


def test_first_order_scatter_matches_simulated_curves():
    rng = np.random.default_rng(2)
    log_lives = (rng.normal(100, 1, 100_000) - 160) / rng.normal(50, 1, 100_000)
    law = fatigue_life_distribution(
        **CURVE,
        endurance_limit_std_mpa=1,
        slope_std_mpa=1,
        equivalent_stress_mpa=160,
        slope_term="first_order",
    )
    assert law.log10_life_std == pytest.approx(log_lives.std(), rel=0.01)


def test_published_scatter_needs_no_stress():
    assert fatigue_life_distribution(**CURVE, slope_std_mpa=5).log10_life_std == pytest.approx(0.2)


def test_load_at_the_required_factor_just_meets_the_target():
    required = fatigue_safety_factor(**SHAFT).required_safety_factor
    shaft = fatigue_safety_factor(
        endurance_limit_mpa=100, amplitude_mpa=0, shear_amplitude_mpa=60 / required, shear_limit_mpa=60
    )
    assert shaft.adequate
    assert shaft.failure_probability == pytest.approx(0.01)


def test_unloaded_pair_is_undamaged_whatever_its_corrosion():
    pair = tribo_fatigue_system(
        **PAIR, stress_mpa=0, friction_stress_mpa=0, corrosion_shaft=1, interaction="softening"
    )
    assert (pair.damage_state, pair.load_ratio, pair.interaction_factor, pair.failure_probability) == (
        "A",
        None,
        1,
        0,
    )


def test_each_limit_in_the_pair_gives_the_target_probability():
    pair = tribo_fatigue_system(**PAIR, stress_mpa=140, friction_stress_mpa=10, target_reliability=0.9)
    for stress, friction in [
        (pair.shaft_limit_with_friction_mpa, 10),
        (140, pair.bearing_limit_with_stress_mpa),
    ]:
        at_limit = tribo_fatigue_system(**PAIR, stress_mpa=stress, friction_stress_mpa=friction)
        assert at_limit.failure_probability == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("method", "inputs", "field"),
    [
        (part_endurance_limit, SMOOTH, "specimen_limit_mpa"),
        (
            part_endurance_limit,
            {**SMOOTH, "specimen_limit_mpa": 200, "roughness_rz_um": 2},
            "tensile_strength_mpa",
        ),
        (
            part_endurance_limit,
            {**SMOOTH, "tensile_strength_mpa": 160, "material": "building_steel"},
            "tensile_strength_mpa",
        ),
        (
            part_endurance_limit,
            {**SMOOTH, "specimen_limit_mpa": 200, "notch_radius_mm": 2},
            "notch_radius_mm",
        ),
        (
            part_endurance_limit,
            {**SMOOTH, "specimen_limit_mpa": 200, "specimen_limit_std_mpa": 2},
            "specimen_slope_std_mpa",
        ),
        (sn_curve_fit, {**RIG, "stresses_mpa": [300] * 4}, "stresses_mpa"),
        (sn_curve_fit, {**RIG, "stresses_mpa": [300, 300, 300, 200]}, "stresses_mpa"),
        (sn_curve_fit, {**RIG, "cycles": [1e5] * 4}, "cycles"),
        (sn_curve_fit, {**RIG, "cycles": [1e5, 1e5, 1e4, 1e7]}, "cycles"),
        (sn_curve_fit, {**RIG, **STAIRS, "staircase_survivors": [0, 0]}, "staircase_survivors"),
        (
            sn_curve_fit,
            {**RIG, "endurance_limit_mpa": 20, "endurance_limit_std_mpa": 10, "target_reliability": 0.99},
            "endurance_limit_std_mpa",
        ),
        (rainflow_count, {"history": [1]}, "history"),
        (rainflow_count, {"history": [1e308, -1e308]}, "history"),
        (load_spectrum_statistics, {**SPECTRUM, "counts": [0, 9, 0]}, "counts"),
        (load_spectrum_statistics, {**SPECTRUM, "counts": [1, 1, 1]}, "test_sample_size"),
        (
            load_spectrum_statistics,
            {
                **SPECTRUM,
                "endurance_limit_mpa": 20,
                "endurance_limit_std_mpa": 10,
                "target_reliability": 0.99,
            },
            "endurance_limit_std_mpa",
        ),
        (fatigue_damage, {**POWER, **NORMAL}, "exponent"),
        (fatigue_damage, {**SLOPED, **NORMAL, "summation": "corrected"}, "summation"),
        (fatigue_damage, {**SLOPED, **NORMAL, "amplitude_max_mpa": 60}, "amplitude_max_mpa"),
        (fatigue_damage, {**SLOPED, **NORMAL, "cycles_per_time": None}, "cycles_per_time"),
        (fatigue_damage, {**POWER, "amplitudes_mpa": [90], "counts": [0]}, "counts"),
        (fatigue_life_distribution, CURVE, "endurance_limit_std_mpa"),
        (
            fatigue_life_distribution,
            {"median_life": 10, "log10_life_std": 0.1, "elapsed_time": 100},
            "elapsed_time",
        ),
        (fatigue_safety_factor, {**SHAFT, "amplitude_mpa": 0, "mean_mpa": -5}, "amplitude_mpa"),
        (fatigue_safety_factor, {**SHAFT, "shear_amplitude_mpa": 5}, "shear_limit_mpa"),
        (fatigue_safety_factor, {**SHAFT, "endurance_limit_cv": 0, "stress_cv": 0}, "stress_cv"),
        (fatigue_safety_factor, {**SHAFT, "endurance_limit_cv": 0.5}, "target_reliability"),
        (
            tribo_fatigue_system,
            {**LIMITS, "stress_mpa": 1, "friction_stress_mpa": 1, "shaft_shape": 2},
            "shaft_min_limit_mpa",
        ),
    ],
)
def test_refusal_names_the_field(method, inputs, field):
    with pytest.raises(InputError) as refusal:
        method(**inputs)
    assert refusal.value.key == field


def test_a_given_sensitivity_weighs_the_mean_stress_in_the_safety_factor():
    load = {"amplitude_mpa": 40, "mean_mpa": 100, "mean_stress_sensitivity": 0.1}
    assert fatigue_safety_factor(endurance_limit_mpa=150, **load).safety_factor == pytest.approx(3)
