import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from reliability_core import kaplan_meier, life_law, stress_strength, system_reliability
from reliability_core.laws import LAWS, from_moments

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)
decades = st.floats(-6, 9).map(lambda power: 10**power)
names, scatters = st.sampled_from(list(LAWS)), st.floats(0.02, 3)
laws = st.builds(lambda name, mean, cv: from_moments(name, mean, cv * mean), names, decades, scatters)


@seeded
@given(laws)
def test_reliability_never_rises(law):
    reliability = law.reliability(law.mean * np.geomspace(1e-9, 1e4, 400))
    assert (np.diff(np.r_[1, reliability, 0]) <= 0).all()


@seeded
@given(st.lists(st.integers(1, 20), min_size=1), st.lists(st.integers(1, 20)))
def test_an_empirical_curve_never_rises(failures, suspensions):
    reliability = kaplan_meier(failures=failures, suspensions=suspensions).reliability
    assert (np.diff(np.r_[1, reliability, 0]) <= 0).all()


@seeded
@given(laws, st.floats(-12, -0.01).map(lambda power: 10**power))
def test_a_quantile_inverts_its_law_in_both_tails(law, share):
    assert law.failure_probability(law.quantile(share)) == pytest.approx(share, rel=1e-7, abs=0)
    assert law.reliability(law.life_at(share)) == pytest.approx(share, rel=1e-7, abs=0)


@seeded
@given(names, scatters, decades)
def test_changing_the_unit_of_time_scales_the_result(name, cv, factor):
    scatter = {} if name == "exponential" else {"cv": cv}
    plain, scaled = (life_law(law=name, mean=unit, **scatter, times=[0.9 * unit]) for unit in (1, factor))
    assert scaled.reliability == pytest.approx(plain.reliability)
    assert scaled.hazard * factor == pytest.approx(plain.hazard)
    assert scaled.lives_at_target / factor == pytest.approx(plain.lives_at_target)


@pytest.mark.parametrize(
    ("parameters", "mean"),
    [
        ({"law": "normal", "min": 70, "max": 130, "range_sigmas": 4}, 100),
        ({"law": "exponential", "rate": 0.01}, 100),
        ({"law": "lognormal", "min": 50, "max": 200}, 100 * np.exp((np.log(4) / 6) ** 2 / 2)),
        ({"law": "lognormal", "mean": 100, "std": 30}, 100),
        ({"law": "weibull", "shape": 2, "scale": 100, "shift": 20}, 20 + 50 * np.sqrt(np.pi)),
        ({"law": "weibull", "shape": 2, "weibull_lambda": 1e-4}, 50 * np.sqrt(np.pi)),
        ({"law": "weibull", "mean": 100, "cv": 0.4}, 100),
        ({"law": "gamma", "mean": 100, "std": 40}, 100),
    ],
)
def test_moments_and_reliability_are_integrals_of_the_density(parameters, mean):
    times = np.linspace(1e-6, 2500, 50_001)
    result = life_law(**parameters, times=times)
    assert result.mean_life == pytest.approx(mean)
    assert integrate.simpson(times * result.density, x=times) == pytest.approx(mean, rel=1e-5)
    assert integrate.simpson((times - mean) ** 2 * result.density, x=times) == pytest.approx(
        result.life_std**2, rel=1e-5
    )
    assert integrate.simpson(result.density[2000:], x=times[2000:]) == pytest.approx(
        result.reliability[2000], rel=1e-5
    )


@pytest.mark.parametrize(
    ("keys", "below_10"),
    [
        ({"law": "weibull", "shape": 2, "weibull_lambda": 0.01}, 1 - math.exp(-1)),
        ({"law": "normal", "min": 4, "max": 12, "range_sigmas": 4}, (1 + math.erf(0.5**0.5)) / 2),
    ],
)
def test_a_law_means_the_same_as_a_block_a_load_and_a_strength(keys, below_10):
    def given(role, law):
        return {f"{role}_{key}": value for key, value in law.items()}

    ten = {"law": "normal", "mean": 10, "std": 1e-4}
    as_load = stress_strength(**given("load", keys), **given("strength", ten))
    as_strength = stress_strength(**given("load", ten), **given("strength", keys))
    as_block = system_reliability(structure=keys, time=10)
    found = [as_load.reliability, as_strength.failure_probability, as_block.failure_probability]
    assert found == pytest.approx([below_10] * 3)
