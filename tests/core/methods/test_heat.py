"""The rupture options and refusals that no worked case reaches, against independent values."""

import math

import numpy as np
import pytest

from reliability_core import (
    InputError,
    accelerated_heat_test,
    activation_parameters,
    rupture_duty_reliability,
    rupture_life,
    rupture_scatter_reliability,
)

R = 0.00831
METAL = {"activation_energy_kj_per_mol": 450, "activation_volume_kj_per_mol_mpa": 0.6}
TENSILE = {
    "basis": "tensile_test",
    "melting_point_k": 1800,
    "temperature_k": 900,
    "tensile_strength_mpa": 300,
    "elongation": 0.2,
}
RUPTURE = {
    "basis": "rupture_tests",
    "stresses_mpa": [200, 100],
    "temperatures_k": [900, 900],
    "times_h": [10, 1000],
}
SCATTER = {
    "stress_min_mpa": 150,
    "stress_max_mpa": 150,
    "temperature_min_k": 850,
    "temperature_max_k": 900,
    "tensile_strength_mpa": 300,
    "test_temperature_k": 900,
    "elongation": 0.2,
    "times_h": [100],
}
DUTY = {"time_shares": [1, 1], "strength_cv": 0.1, "load_cv": 0.1, "elongation": 0.2}
LOADS = {**DUTY, "varying": "load", "safety_factors": [1.5, 2], "temperature_k": 900}
HEATS = {
    **DUTY,
    "varying": "temperature",
    "temperatures_k": [800, 900],
    "tensile_strengths_mpa": [400, 300],
    "stress_mpa": 200,
}
SERVICE = {"service_temperature_k": 800, "service_life_h": 1e4}


def hours(stress, temperature, energy=450, volume=0.6):
    return 1e-13 * np.exp((energy - volume * np.asarray(stress)) / (R * np.asarray(temperature))) / 3600


def tensile_life_h(**duty):
    found = activation_parameters(**TENSILE)
    return rupture_life(**{key: getattr(found, key) for key in METAL}, **duty).life_h


@pytest.mark.parametrize("fit_energy", [True, False])
def test_rupture_tests_recover_the_constants(fit_energy):
    tests = {"stresses_mpa": [220, 160, 100], "temperatures_k": [850, 900, 980]}
    melting_point = 450 / (R * math.log(1e13))
    found = activation_parameters(
        basis="rupture_tests",
        **tests,
        times_h=hours(*tests.values()),
        fit_energy=fit_energy,
        melting_point_k=melting_point,
    )
    assert [getattr(found, key) for key in METAL] == pytest.approx([450, 0.6])
    assert found.r_squared == (pytest.approx(1) if fit_energy else None)


def test_face_centred_lattice_vibrates_root_two_faster():
    crystal = {
        "energy_model": "einstein",
        "lattice_constant_nm": 0.35,
        "elastic_modulus_gpa": 200,
        "density_kg_per_m3": 8900,
    }
    fcc, bcc = (
        activation_parameters(**TENSILE, **crystal, lattice=each).activation_energy_kj_per_mol
        for each in ("fcc", "bcc")
    )
    assert fcc - bcc == pytest.approx(R * 1800 * math.log(2) / 2)


def test_hot_fatigue_keeps_the_whole_theoretical_energy():
    found = activation_parameters(
        basis="fatigue_tests",
        stresses_mpa=[90, 60],
        cycles=[1e5, 1e6],
        temperature_k=1200,
        frequency_hz=10,
        melting_point_k=1800,
    )
    assert found.theoretical_energy_kj_per_mol == pytest.approx(R * 1800 * math.log(1e13))


def test_strength_for_an_unreachable_life_is_zero():
    assert activation_parameters(**TENSILE, service_life_h=1e15).long_term_strength_mpa == 0
    assert (
        rupture_life(
            **METAL, stresses_mpa=[50], temperatures_k=[1000], target_life_h=1e15
        ).allowable_stress_mpa
        == 0
    )


def test_steps_share_time_equally_by_default():
    life = rupture_life(**METAL, stresses_mpa=[0, 150], temperatures_k=[1050, 900])
    assert life.life_h == pytest.approx(2 / (1 / hours([0, 150], [1050, 900])).sum())


def test_idle_hottest_step_still_sets_the_reference_temperature():
    life = rupture_life(**METAL, stresses_mpa=[200, 0], temperatures_k=[900, 950], time_shares=[1, 0])
    assert hours(life.equivalent_stress_mpa, 950) == pytest.approx(hours(200, 900))
    assert life.damage_shares.tolist() == [1, 0]


def test_scatter_of_temperature_alone_spans_the_two_rupture_lives():
    lives = [tensile_life_h(stresses_mpa=[150], temperatures_k=[each]) for each in (900, 850)]
    band = rupture_scatter_reliability(**SCATTER | {"times_h": [math.sqrt(math.prod(lives))]})
    assert [band.life_min_h, band.life_max_h, *band.reliability] == pytest.approx([*lives, 0.5])


def test_equivalent_step_gives_the_life_of_the_duty():
    stress = 300 / rupture_duty_reliability(**LOADS).equivalent_safety_factor
    assert tensile_life_h(stresses_mpa=[stress], temperatures_k=[900]) == pytest.approx(
        tensile_life_h(stresses_mpa=[200, 150], temperatures_k=[900, 900])
    )
    temperature = rupture_duty_reliability(**HEATS).equivalent_temperature_k
    assert tensile_life_h(stresses_mpa=[200], temperatures_k=[temperature]) == pytest.approx(
        tensile_life_h(stresses_mpa=[200, 200], temperatures_k=[800, 900])
    )


@pytest.mark.parametrize("factor", [0.001, 1.5, 1e20])
def test_equal_steps_keep_their_safety_factor(factor):
    duty = rupture_duty_reliability(**LOADS | {"safety_factors": [factor, factor]})
    assert duty.equivalent_safety_factor == pytest.approx(factor)


@pytest.mark.parametrize(
    ("method", "inputs", "field"),
    [
        (activation_parameters, {**TENSILE, "melting_point_k": None}, "melting_point_k"),
        (activation_parameters, {**TENSILE, "temperature_k": 1800}, "temperature_k"),
        (
            activation_parameters,
            {**TENSILE, "temperature_k": 1500, "hardening_exponent": 0.1},
            "hardening_exponent",
        ),
        (activation_parameters, {**RUPTURE, "fit_energy": False}, "melting_point_k"),
        (activation_parameters, {**RUPTURE, "melting_point_k": 890}, "temperatures_k"),
        (activation_parameters, {**RUPTURE, "melting_point_k": 950, "fit_energy": False}, "times_h"),
        (activation_parameters, {**RUPTURE, "stresses_mpa": [100, 100]}, "stresses_mpa"),
        (activation_parameters, {**RUPTURE, "times_h": [10, 10]}, "times_h"),
        (rupture_life, {**METAL, "stresses_mpa": [10], "temperatures_k": [20]}, "temperatures_k"),
        (rupture_life, {**METAL, "stresses_mpa": [1e5], "temperatures_k": [900]}, "stresses_mpa"),
        (
            rupture_life,
            {**METAL, "stresses_mpa": [10], "temperatures_k": [900], "time_shares": [0]},
            "time_shares",
        ),
        (rupture_scatter_reliability, {**SCATTER, "temperature_min_k": 900}, "stress_max_mpa"),
        (rupture_scatter_reliability, {**SCATTER, "temperature_min_k": 901}, "temperature_min_k"),
        (rupture_scatter_reliability, {**SCATTER, "stress_min_mpa": 151}, "stress_min_mpa"),
        (rupture_scatter_reliability, {**SCATTER, "stress_max_mpa": 700}, "stress_max_mpa"),
        (rupture_scatter_reliability, {**SCATTER, "test_temperature_k": 1800}, "test_temperature_k"),
        (rupture_duty_reliability, {**LOADS, "strength_cv": 0, "load_cv": 0}, "load_cv"),
        (rupture_duty_reliability, {**HEATS, "temperatures_k": [800, 800]}, "temperatures_k"),
        (rupture_duty_reliability, {**HEATS, "stress_mpa": 700}, "stress_mpa"),
        (accelerated_heat_test, {**SERVICE, "test_time_h": 1e-17}, "test_time_h"),
        (
            accelerated_heat_test,
            {**SERVICE, "test_time_h": 10, "test_temperature_k": 900},
            "test_temperature_k",
        ),
    ],
)
def test_refusal_names_the_field(method, inputs, field):
    with pytest.raises(InputError) as refusal:
        method(**inputs)
    assert refusal.value.key == field


DUTY = {"varying": "load", "time_shares": [1, 1], "elongation": 0.25, "strength_cv": 0.1, "load_cv": 0.1}


def test_a_given_volume_factor_scales_the_activation_volume():
    test = {"melting_point_k": 1800, "temperature_k": 900, "tensile_strength_mpa": 200, "elongation": 0.25}
    found = activation_parameters(basis="tensile_test", volume_factor=1.05, **test)
    volume = 1.05 * found.activation_energy_kj_per_mol * 0.5 / 250
    assert found.activation_volume_kj_per_mol_mpa == pytest.approx(volume)


def test_a_duty_of_another_metal_takes_its_melting_point():
    found = rupture_duty_reliability(
        **DUTY, safety_factors=[2, 2], temperature_k=310, melting_point_k=930, volume_factor=1
    )
    assert found.load_sensitivity == pytest.approx(math.log(1e13) * (3 - 1) / 1.25)


def test_a_safety_factor_whose_rate_overflows_is_refused():
    with pytest.raises(InputError, match="safety_factors"):
        rupture_duty_reliability(**DUTY, safety_factors=[2, 5e-324], temperature_k=700)
