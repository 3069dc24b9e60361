"""The diagnostics and wear options and refusals that no worked case reaches, against independent values."""

import math

import numpy as np
import pytest
from scipy import stats

from reliability_core import (
    InputError,
    diagnostic_interval,
    diagnostic_limits,
    diagnostic_parameter_choice,
    expert_assessment,
    oil_iron_wear,
    permissible_wear,
    residual_life,
    vibration_clearance,
    wear_life,
    wear_measurement,
)

SYMPTOM = {"structural_values": [0, 1, 3], "diagnostic_values": [9, 7, 1]}
DRIFT = {"nominal_value": 10, "limit_value": 20}
ONE_READING = {**DRIFT, "times": [100], "readings": [15]}
STEADY = {"limit_wear_mm": 2, "wear_rate_mm_per_time": 0.01}
NOTCH = {"technique": "crescent", "size_before_mm": 1.0, "size_after_mm": 0.6, "cutter_radius_mm": 12}
LINE = {"calibration": "linear", "reference_amplitudes": [20, 60], "reference_clearances_mm": [0.1, 0.5]}


def test_falling_symptom_is_unambiguous_and_a_stalling_one_is_not():
    falling = diagnostic_parameter_choice(**SYMPTOM)
    assert (falling.segment_sensitivity.tolist(), falling.unambiguous) == ([-2, -3], True)
    assert falling.sensitivity == pytest.approx(8 / 3)
    assert not diagnostic_parameter_choice(**{**SYMPTOM, "diagnostic_values": [1, 1, 2]}).unambiguous


@pytest.mark.parametrize(("sound", "faulty", "bits"), [([5, 0, 0], [0, 0, 5], 1), ([2, 6], [1, 3], 0)])
def test_symptom_tells_everything_or_nothing(sound, faulty, bits):
    result = diagnostic_parameter_choice(**SYMPTOM, sound_counts=sound, faulty_counts=faulty)
    assert result.information_bits == pytest.approx(bits, abs=1e-12)


@pytest.mark.parametrize(
    ("side", "critical", "value", "limits", "zone", "within"),
    [
        ("upper", False, 11.7, (None, 11.7), "uncertain", True),
        ("upper", True, -50, (None, 11), "sound", True),
        ("lower", True, 8.5, (9, None), "uncertain", False),
        ("lower", False, 8.2, (8.3, None), "faulty", False),
        ("both", True, 8.5, (8.5, 11.5), "sound", True),
    ],
)
def test_limits_on_each_side(side, critical, value, limits, zone, within):
    result = diagnostic_limits(mean=10, std=1, side=side, safety_critical=critical, value=value)
    assert (result.lower_limit, result.upper_limit) == pytest.approx(limits)
    assert (result.zone, result.within_limits) == (zone, within)


@pytest.mark.parametrize("age_known", [True, False])
@pytest.mark.parametrize(
    ("parameter", "exponent"),
    [("blow_by_after_ring_change", 1.5), ("valve_recession", 1.6), ("cam_wear", 1.1), ("plunger_wear", 1.1)],
)
def test_residual_life_recovers_a_falling_path(parameter, exponent, age_known):
    ages = np.array([200.0, 450, 600])
    result = residual_life(
        times=ages + (0 if age_known else 7000),
        readings=5 - 3 * (ages / 1000) ** exponent,
        nominal_value=5,
        limit_value=2,
        parameter=parameter,
        age_known=age_known,
        check_interval=400,
    )
    assert result.residual_life == pytest.approx(400)
    assert result.drift_coefficient == pytest.approx(3 / 1000**exponent)
    assert result.permissible_value == pytest.approx(5 - 3 * 0.6**exponent)
    assert result.lasts_to_next_check


def test_reading_beyond_the_limit_with_no_trend_has_no_time_at_the_limit():
    result = residual_life(**DRIFT, times=[1, 2], readings=[25, 22], age_known=False, check_interval=5)
    assert result.as_json() == {
        "status": "limit_reached",
        "residual_life": 0,
        "used_fraction": 1.2,
        "exponent": 1,
        "lasts_to_next_check": False,
    }


def test_interval_longer_than_the_life_permits_only_the_nominal_value():
    assert residual_life(**ONE_READING, check_interval=500).permissible_value == 10


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ({"law": "weibull", "shape": 2, "scale": 90, "shift": 10}, stats.weibull_min(2, 10, 90)),
        ({"law": "weibull", "shape": 2, "weibull_lambda": 1e-4}, stats.weibull_min(2, 0, 100)),
        ({"law": "lognormal", "log_mean": 4, "log_std": 0.5}, stats.lognorm(0.5, 0, math.exp(4))),
        ({"law": "gamma", "mean": 100, "cv": 0.5}, stats.gamma(4, 0, 25)),
        ({"law": "normal", "min": 60, "max": 140, "range_sigmas": 4}, stats.norm(100, 20)),
        ({"law": "exponential", "rate": 0.01}, stats.expon(0, 100)),
    ],
)
def test_interval_keeps_the_default_reliability(law, reference):
    result = diagnostic_interval(**law, service_interval=25)
    assert result.interval == pytest.approx(reference.ppf(0.1))
    assert result.every_nth_service == reference.ppf(0.1) // 25


def test_cheapest_interval_is_the_first_of_a_tie():
    result = diagnostic_interval(
        criterion="cost",
        candidate_intervals=[0.3, 0.6],
        breakdown_costs=[0.1 + 0.2, 0.3],
        service_interval=0.1,
    )
    assert (result.interval, result.every_nth_service) == (0.3, 3)


@pytest.mark.parametrize(
    ("calibration", "amplitude_at_half_a_mm"),
    [
        ("piston_full_load", 17 + 1023 - 214.25),
        ("piston_cranking", 62 + 461.5 - 107.25),
        ("piston_cranking_decompressed", 46 + 135 - 5.5),
        ("big_end_half_1700", 175 + 97 / 6),
    ],
)
def test_tabulated_calibration_is_inverted(calibration, amplitude_at_half_a_mm):
    result = vibration_clearance(calibration=calibration, amplitudes=[amplitude_at_half_a_mm])
    assert result.clearances_mm == pytest.approx([0.5])


def test_own_line_extends_beyond_its_points():
    result = vibration_clearance(**LINE, amplitudes=[15, 80], limit_clearance_mm=0.7)
    assert result.clearances_mm == pytest.approx([0.05, 0.7])
    assert (result.sensitivity, result.limit_reached) == (3, True)


@pytest.mark.parametrize(
    ("assembly", "iron"),
    [
        ("yamz_238nb_engine", 54.24),
        ("k700_gearbox", 71.62),
        ("k700_front_axle", 78.35),
        ("k701_gearbox", 83.25),
        ("k701_front_axle", 52.02),
    ],
)
def test_iron_of_each_assembly(assembly, iron):
    assert oil_iron_wear(assembly=assembly, fuel_g_per_s=10).iron_mg_per_h == pytest.approx(iron)


def test_liner_past_its_life_has_none_left():
    line = {"slope": 1, "offset": -2, "fuel_g_per_s": 8}
    result = oil_iron_wear(**line, iron_share=0.5, iron_mg_per_um=50, limit_wear_um=200, elapsed_time_h=3000)
    assert (result.wear_um, result.life_h, result.residual_life_h) == pytest.approx((300, 2000, 0))


def test_concordance_with_ties_is_friedmans_test():
    scores = np.random.default_rng(1).integers(0, 4, size=(6, 9))
    reference = stats.friedmanchisquare(*scores.T)
    result = expert_assessment(scores=scores, significance=0.999)
    assert (result.chi_square, result.p_value) == pytest.approx((reference.statistic, reference.pvalue))
    assert result.agreed


def test_panel_that_ties_everything_has_no_concordance():
    result = expert_assessment(scores=[[1, 1], [4, 4]])
    assert (result.places.tolist(), result.concordance, result.agreed) == ([1, 1], None, None)


def test_wear_life_agrees_with_simulated_parts():
    chance = np.random.default_rng(2)
    lives = chance.normal(2, 0.2, 400_000) / chance.normal(0.01, 0.002, 400_000)
    result = wear_life(**STEADY, allowance_std_mm=0.2, wear_rate_cv=0.2, time=170, target_reliabilities=[0.8])
    assert result.reliability == pytest.approx((lives > 170).mean(), abs=0.003)
    assert result.lives_at_target == pytest.approx([np.quantile(lives, 0.2)], rel=0.003)


@pytest.mark.parametrize(("time", "reliability", "factor"), [(0, 1, None), (100, 1, 2), (200, 0, 1)])
def test_wear_without_scatter_is_certain(time, reliability, factor):
    result = wear_life(**STEADY, time=time)
    assert (result.reliability, result.failure_probability) == (reliability, 1 - reliability)
    assert (result.safety_factor, result.reliability_index) == (factor, None)


def test_target_that_new_parts_miss_has_no_life():
    result = wear_life(**STEADY, allowance_std_mm=1, target_reliabilities=[0.5, 0.99])
    assert result.lives_at_target == pytest.approx([200, 0])


def test_one_measured_part_has_no_scatter():
    result = wear_life(limit_wear_mm=2, measured_wears_mm=[0.5], measured_times=[50])
    assert (result.median_life, result.wear_rate_std_mm_per_time) == (200, 0)


def test_permissible_wear_just_lasts_to_the_next_repair():
    ages = {"limit_wear_mm": 0.4, "elapsed_time": 300, "repair_interval": 100}
    result = permissible_wear(**ages, measured_wear_mm=0.3)
    assert (result.needs_restoration, result.residual_life) == (False, pytest.approx(100))
    assert permissible_wear(**ages, measured_wear_mm=0.5).residual_life == 0


@pytest.mark.parametrize("surface", [{}, {"surface": "convex", "surface_radius_mm": 40}])
def test_notch_wear_agrees_with_the_geometry_of_circles(surface):
    radii = [12, surface["surface_radius_mm"]] if surface else [12]
    depth_mm = [sum(r - math.sqrt(r**2 - length**2 / 4) for r in radii) for length in (1.0, 0.6)]
    assert wear_measurement(**NOTCH, **surface).wear_um == pytest.approx(-1000 * np.diff(depth_mm)[0], 1e-3)


def test_right_angled_pyramid_is_half_its_side_deep():
    sizes = {"size_before_mm": 0.4 * math.sqrt(2), "size_after_mm": 0.2 * math.sqrt(2)}
    assert wear_measurement(technique="indentation", apex_angle_deg=90, **sizes).wear_um == pytest.approx(100)


@pytest.mark.parametrize(
    ("method", "inputs", "field"),
    [
        (diagnostic_parameter_choice, {**SYMPTOM, "structural_values": [0, 1, 1]}, "structural_values"),
        (diagnostic_parameter_choice, {**SYMPTOM, "sound_counts": [1]}, "faulty_counts"),
        (diagnostic_parameter_choice, {**SYMPTOM, "sound_counts": [0], "faulty_counts": [0]}, "sound_counts"),
        (diagnostic_limits, {"readings": [0.1, 0.1, 0.1]}, "readings"),
        (diagnostic_limits, {"mean": 1}, "std"),
        (residual_life, {**ONE_READING, "limit_value": 10}, "limit_value"),
        (residual_life, {**ONE_READING, "times": [0]}, "times"),
        (residual_life, {**ONE_READING, "age_known": False}, "times"),
        (residual_life, {**ONE_READING, "fit_exponent": True}, "readings"),
        (residual_life, {**ONE_READING, "fit_exponent": True, "exponent": 2}, "exponent"),
        (residual_life, {**ONE_READING, "fit_exponent": True, "age_known": False}, "fit_exponent"),
        (residual_life, {**ONE_READING, "exponent": 2, "parameter": "cam_wear"}, "parameter"),
        (residual_life, {**DRIFT, "times": [1, 2], "readings": [15, 12], "fit_exponent": True}, "readings"),
        (diagnostic_interval, {"law": "normal", "mean": 10, "std": 10}, "target_reliability"),
        (diagnostic_interval, {"criterion": "cost", "candidate_intervals": [1]}, "maintenance_costs"),
        (vibration_clearance, {"calibration": "piston_idle", "amplitudes": [90]}, "amplitudes"),
        (vibration_clearance, {"calibration": "piston_idle", "amplitudes": [700]}, "amplitudes"),
        (vibration_clearance, {"calibration": "piston_idle", "amplitudes": [5000]}, "amplitudes"),
        (vibration_clearance, {**LINE, "amplitudes": [5]}, "amplitudes"),
        (vibration_clearance, {**LINE, "amplitudes": [30], "calibration": "power"}, "reference_amplitudes"),
        (vibration_clearance, {**LINE, "amplitudes": [30], "bore_mm": 100}, "piston_expansion_per_k"),
        (oil_iron_wear, {"assembly": "k700_gearbox", "fuel_g_per_s": 5}, "fuel_g_per_s"),
        (oil_iron_wear, {"assembly": "k700_gearbox", "fuel_g_per_s": 9, "offset": 1}, "offset"),
        (oil_iron_wear, {"slope": 9, "fuel_total_kg": 500}, "elapsed_time_h"),
        (expert_assessment, {"scores": [[1, 2], [1]]}, "scores"),
        (expert_assessment, {"scores": [[1], [2]], "weights": [1]}, "weights"),
        (wear_life, {**STEADY, "run_in_wear_mm": 2}, "run_in_wear_mm"),
        (wear_life, {**STEADY, "target_reliabilities": [0.4]}, "target_reliabilities"),
        (wear_life, {**STEADY, "wear_rate_std_mm_per_time": 0, "wear_rate_cv": 0}, "wear_rate_cv"),
        (wear_life, {"initial_size_mm": 3, "limit_size_mm": 3, "wear_rate_mm_per_time": 1}, "limit_size_mm"),
        (
            wear_life,
            {"limit_wear_mm": 2, "measured_wears_mm": [0], "measured_times": [1]},
            "measured_wears_mm",
        ),
        (
            permissible_wear,
            {"limit_wear_mm": 2, "measured_wear_mm": 1, "run_in_wear_mm": 1, "repair_number": 1},
            "run_in_wear_mm",
        ),
        (wear_measurement, {**NOTCH, "size_after_mm": 2}, "size_after_mm"),
        (wear_measurement, {**NOTCH, "surface": "convex"}, "surface_radius_mm"),
        (wear_measurement, {**NOTCH, "surface": "concave", "surface_radius_mm": 12}, "surface_radius_mm"),
    ],
)
def test_refusal_names_the_field(method, inputs, field):
    with pytest.raises(InputError) as refusal:
        method(**inputs)
    assert refusal.value.key == field
