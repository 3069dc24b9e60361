"""The systems and corrosion options and refusals that no worked case reaches, against independent values."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from reliability_core import (
    InputError,
    corrosion_life,
    failure_cause,
    failure_counts,
    oxide_film_growth,
    series_common_load,
    stress_strength,
    system_reliability,
)

PART = {"reliability": 0.9}
STRENGTH = {"strength_mean": 100, "strength_std": 10}
CHAIN = {"safety_factors": [1.5, 2], "strength_cvs": [0.1], "load_cv": 0.1}
FILM = {"growth_law": "linear", "time_h": 10, "rate_constant": 2}
BOUNDED = {**FILM, "growth_law": "bounded", "base_thickness_um": 1}
HOTTER = {"activation_energy_kj_per_mol": 100, "reference_temperature_k": 800, "temperature_k": 900}
LAWS = [
    ({"law": "normal", "mean": 10, "std": 2}, stats.norm(10, 2)),
    ({"law": "exponential", "rate": 0.2}, stats.expon(0, 5)),
    ({"law": "lognormal", "log_mean": 2, "log_std": 0.4}, stats.lognorm(0.4, 0, math.exp(2))),
    ({"law": "weibull", "shape": 1.5, "scale": 6, "shift": 3}, stats.weibull_min(1.5, 3, 6)),
    ({"law": "gamma", "mean": 12, "cv": 0.5}, stats.gamma(4, 0, 3)),
]


def prefixed(prefix, law):
    return {f"{prefix}_{key}": value for key, value in law.items()}


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_k_of_unlike_blocks_agrees_with_every_state_counted(k):
    chances = np.array([0.9, 0.9, 0.6, 0.3])
    states = [state for state in itertools.product([0, 1], repeat=4) if sum(state) >= k]
    blocks = [{**PART, "count": 2}, {"reliability": 0.6}, {"reliability": 0.3}]
    result = system_reliability(structure={"type": "k_of_n", "k": k, "blocks": blocks})
    assert result.reliability == pytest.approx(np.where(states, chances, 1 - chances).prod(axis=1).sum())


@pytest.mark.parametrize("switch", [0, 0.7, 1])
def test_standby_agrees_with_its_series(switch):
    group = {"type": "standby", "unit_count": 3, "reliability": math.exp(-0.5), "switch_reliability": switch}
    expected = math.exp(-0.5) * (1 + switch / 2 + switch**2 / 8)
    result = system_reliability(structure=group)
    assert (result.reliability, result.failure_probability) == pytest.approx((expected, 1 - expected))


@pytest.mark.parametrize(("law", "reference"), LAWS)
def test_element_follows_its_law(law, reference):
    assert system_reliability(structure=law, time=8).reliability == pytest.approx(reference.sf(8))


def test_tiny_failure_probability_keeps_its_accuracy():
    pair = {"type": "parallel", "blocks": [{"law": "exponential", "rate": 1e-12, "count": 2}]}
    result = system_reliability(structure={"type": "series", "blocks": [{**pair, "count": 3}]}, time=1)
    assert result.failure_probability == pytest.approx(3e-24, rel=1e-9, abs=0)


@pytest.mark.parametrize(("reliability", "exact", "needed"), [(1, 0, 1), (0.9, 3, 3)])
def test_copies_on_the_boundary(reliability, exact, needed):
    result = system_reliability(structure={"reliability": reliability}, target_reliability=0.999)
    assert (result.copies_exact, result.copies_needed) == (pytest.approx(exact), needed)


def test_deeply_nested_structure_is_refused():
    structure = PART
    for _ in range(2000):
        structure = {"type": "series", "blocks": [structure]}
    with pytest.raises(InputError):
        system_reliability(structure=structure)


def test_counts_on_the_boundary_of_the_confidence():
    result = failure_counts(law="binomial", trials=2, probability=0.5, confidence=0.75, count=5)
    assert (result.stock_needed, result.assured_count) == (1, 1)
    assert (result.probability_exactly, result.probability_at_most, result.probability_at_least) == (0, 1, 0)


def test_expected_count_gives_the_poisson_terms():
    result = failure_counts(law="poisson", expected_count=2, count=1, confidence=0.85)
    assert result.probability_at_most == pytest.approx(3 * math.exp(-2))
    assert (result.stock_needed, result.assured_count) == (3, 1)


@pytest.mark.parametrize(("marked", "count"), [(0, 0), (6, 4)])
def test_lot_with_none_or_all_marked_is_certain(marked, count):
    result = failure_counts(law="hypergeometric", lot_size=6, lot_marked=marked, trials=4, count=count)
    assert (result.probability_exactly, result.variance) == pytest.approx((1, 0))
    assert result.stock_needed == result.assured_count == count


def test_first_of_equally_likely_causes_is_named():
    assert failure_cause(priors=[0, 1, 3], likelihoods=[1, 0.3, 0.1]).most_likely_cause == "cause 2"


@pytest.mark.parametrize(("load", "strength"), list(itertools.product(LAWS, repeat=2)))
def test_every_pair_of_laws_agrees_with_a_fine_sum(load, strength):
    shares = (np.arange(100_000) + 0.5) / 100_000
    result = stress_strength(**prefixed("load", load[0]), **prefixed("strength", strength[0]))
    assert result.failure_probability == pytest.approx(load[1].sf(strength[1].ppf(shares)).mean(), rel=1e-5)
    assert result.safety_factor == pytest.approx(strength[1].mean() / load[1].mean())


@pytest.mark.parametrize(
    ("load_shape", "strength_shape", "scale"), [(2, 30, 4), (5000, 3, 9e4), (0.3, 0.5, 7)]
)
def test_far_tails_and_narrow_loads_agree_with_the_beta_function(load_shape, strength_shape, scale):
    result = stress_strength(
        **prefixed("load", {"law": "gamma", "shape": load_shape, "scale": 1}),
        **prefixed("strength", {"law": "gamma", "shape": strength_shape, "scale": scale}),
    )
    expected = special.betainc(strength_shape, load_shape, 1 / (1 + scale))
    assert result.failure_probability == pytest.approx(expected, rel=1e-6, abs=0)


def test_relieving_term_and_plain_factor():
    terms = {"load_terms": [{"mean": -20, "std": 4}], "load_factors": [{"mean": 2}]}
    result = stress_strength(load_mean=50, load_std=3, **terms, **STRENGTH)
    assert result.reliability_index == pytest.approx(40 / math.sqrt(200))


@pytest.mark.parametrize(("factor", "cv"), [(1.5, 0.1), (2, 1e-6), (4, 0.07), (0.5, 0.1)])
def test_chain_of_one_part_is_two_normal_laws(factor, cv):
    result = series_common_load(safety_factors=[factor], strength_cvs=[cv], load_cv=0.1)
    expected = stats.norm.sf((factor - 1) / math.hypot(factor * cv, 0.1))
    assert result.failure_probability == pytest.approx(expected, rel=1e-6, abs=0)


def test_parts_like_their_load_hold_when_the_load_is_the_least():
    result = series_common_load(safety_factors=[1, 1, 1, 1], strength_cvs=[0.1], load_cv=0.1)
    assert (result.reliability, result.independent_reliability) == pytest.approx((1 / 5, 1 / 16))
    assert (result.weakest_element, result.approx_reliability) == (1, None)


@pytest.mark.parametrize(
    ("law", "growth"),
    [
        ("linear", lambda time, thickness: 3 + 0 * thickness),
        ("parabolic", lambda time, thickness: 3 / thickness),
        ("cubic", lambda time, thickness: 3 / thickness**2),
        ("logarithmic", lambda time, thickness: 3 / time),
        ("bounded", lambda time, thickness: 3 / time**2),
    ],
)
def test_film_follows_its_rate_of_growth_and_is_recovered_from_a_measurement(law, growth):
    film = {"growth_law": law, "base_thickness_um": 2}
    early = oxide_film_growth(**film, rate_constant=3, time_h=5).thickness_um
    late = integrate.solve_ivp(growth, (5, 40), [early], rtol=1e-10, atol=1e-12).y[0, -1]
    result = oxide_film_growth(
        **film, measured_thickness_um=early, measured_time_h=5, time_h=40, limit_thickness_um=late
    )
    assert (result.rate_constant, result.thickness_um, result.time_at_limit_h) == pytest.approx((3, late, 40))
    assert result.growth_rate_um_per_h == pytest.approx(growth(40, late))


@pytest.mark.parametrize("film", [BOUNDED, {**FILM, "growth_law": "logarithmic", "rate_constant": 0.001}])
def test_limit_out_of_reach(film):
    result = oxide_film_growth(**film, limit_thickness_um=1, metal="W")
    assert (result.limit_reachable, result.time_at_limit_h, result.film_type) == (False, None, "cracking")


@pytest.mark.parametrize(
    ("key", "scores"),
    [
        ("rate_mm_per_year", {0: 0, 0.0009: 1, 0.001: 2, 0.01: 3, 0.011: 4, 0.5: 6, 10: 9, 11: 10}),
        ("lustre_loss_percent", {4: 1, 5: 2, 50: 4, 51: 5}),
        ("spot_area_percent", {0.05: 1, 0.1: 2, 5: 4, 100: 8}),
        ("general_corrosion_percent", {0: 0, 1: 5, 5: 6, 50: 8, 60: 9}),
        ("coating_blister_percent", {1: 5, 2: 6, 20: 8, 51: 10}),
        ("base_metal_foci_percent", {1: 7, 5: 8, 20: 9, 21: 10}),
    ],
)
def test_edges_of_the_ten_point_scale(key, scores):
    assert {value: corrosion_life(**{"rate_mm_per_year": 0, key: value}).score for value in scores} == scores


def test_own_density_and_voltage():
    result = corrosion_life(
        metal="Cu",
        density_kg_per_m3=8000,
        mass_loss_g=1600,
        area_m2=2,
        exposure_time_years=1,
        supply_voltage_v=24,
    )
    amperes = 1600 / 63.546 * 2 * 96485 / (8760 * 3600)
    assert (result.rate_mm_per_year, result.protection_power_w) == pytest.approx((0.1, 24 * amperes))


def test_part_that_does_not_corrode_has_no_life_figure():
    result = corrosion_life(rate_mm_per_year=0, thickness_mm=3, min_thickness_mm=0, contact_metal="Fe")
    assert (result.thickness_now_mm, result.life_years, result.anode) == (3, None, "none")
    assert result.resistance_group == "very_resistant"


@pytest.mark.parametrize(
    ("method", "inputs", "field"),
    [
        (system_reliability, {"structure": {"law": "exponential", "rate": 1}}, "time"),
        (
            system_reliability,
            {"structure": {"reliability": 0}, "target_reliability": 0.5},
            "target_reliability",
        ),
        (system_reliability, {"structure": {**PART, "count": 2}}, "structure"),
        (system_reliability, {"structure": {"type": "series", "blocks": []}}, "structure"),
        (system_reliability, {"structure": {"type": "k_of_n", "k": 2, "blocks": [PART]}}, "structure"),
        (
            system_reliability,
            {"structure": {"type": "standby", "unit_count": 2, "reliability": 0}},
            "structure",
        ),
        (
            system_reliability,
            {"structure": {"type": "k_of_n", "k": 2, "blocks": [{**PART, "count": 10**8}]}},
            "structure",
        ),
        (
            failure_counts,
            {"law": "hypergeometric", "lot_size": 5, "lot_marked": 6, "trials": 1},
            "lot_marked",
        ),
        (failure_counts, {"law": "hypergeometric", "lot_size": 5, "lot_marked": 1, "trials": 6}, "trials"),
        (failure_counts, {"law": "poisson", "rate": 1}, "time"),
        (failure_cause, {"priors": [0, 0], "likelihoods": [1, 1]}, "priors"),
        (failure_cause, {"priors": [1, 0], "likelihoods": [0, 1]}, "likelihoods"),
        (
            stress_strength,
            {**STRENGTH, "load_mean": 5, "load_std": 1, "load_terms": [{"mean": -5, "std": 0}]},
            "load_terms",
        ),
        (
            stress_strength,
            {**STRENGTH, "load_law": "exponential", "load_mean": 5, "load_factors": [{"mean": 2}]},
            "load_factors",
        ),
        (series_common_load, {**CHAIN, "load_a": 1.05}, "load_a"),
        (series_common_load, {**CHAIN, "strength_cvs": [0.1] * 3}, "strength_cvs"),
        (oxide_film_growth, {**FILM, "growth_law": "logarithmic", "time_h": 0.5}, "time_h"),
        (oxide_film_growth, {**FILM, "base_thickness_um": 3, "limit_thickness_um": 3}, "limit_thickness_um"),
        (oxide_film_growth, {**BOUNDED, "time_h": 1}, "time_h"),
        (oxide_film_growth, {**BOUNDED, "base_thickness_um": 0}, "base_thickness_um"),
        (oxide_film_growth, {**BOUNDED, **HOTTER}, "activation_energy_kj_per_mol"),
        (
            oxide_film_growth,
            {"growth_law": "logarithmic", "time_h": 9, "measured_thickness_um": 2, "measured_time_h": 1},
            "measured_time_h",
        ),
        (corrosion_life, {"mass_loss_g": 1, "exposure_time_years": 1}, "area_m2"),
        (
            corrosion_life,
            {"rate_mm_per_year": 1, "thickness_mm": 2, "min_thickness_mm": 2},
            "min_thickness_mm",
        ),
        (corrosion_life, {"rate_mm_per_year": 1, "spot_area_percent": 101}, "spot_area_percent"),
    ],
)
def test_refusal_names_the_field(method, inputs, field):
    with pytest.raises(InputError) as refusal:
        method(**inputs)
    assert refusal.value.key == field


def test_the_earlier_metal_of_the_electrochemical_series_is_the_anode():
    series = ["Mg", "Al", "Ti", "Zn", "Cr", "Fe", "Cd", "Ni", "Sn", "Pb", "Cu"]
    for baser, nobler in itertools.combinations(series, 2):
        assert corrosion_life(rate_mm_per_year=0.1, metal=baser, contact_metal=nobler).anode == baser
        assert corrosion_life(rate_mm_per_year=0.1, metal=nobler, contact_metal=baser).anode == baser


@pytest.mark.parametrize(
    ("film_type", "metals"),
    [
        ("porous", "K Na Li Ca Ba Mg"),
        ("protective", "Cd Al Pb Sn Ti Zn Ni Be Cu Cr Fe"),
        ("cracking", "Ta Sb Nb U V W Mo"),
    ],
)
def test_each_metal_has_the_film_of_its_group_in_the_source(film_type, metals):
    for metal in metals.split():
        film = oxide_film_growth(growth_law="linear", time_h=1, rate_constant=1, metal=metal)
        assert film.film_type == film_type, metal
