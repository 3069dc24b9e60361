import csv

import numpy as np
import pytest
from scipy import optimize, stats

from reliability_core import InputError, fit_life, life_law
from reliability_core.field_data.estimate import Estimate
from reliability_core.field_data.groups import fit_weibull_groups
from reliability_core.field_data.life_fit import checked_sample, compare_laws
from reliability_core.field_data.positions import plot_positions
from tests.shared import third_party

TRUTH = {
    "weibull": stats.weibull_min(2.2, scale=100),
    "lognormal": stats.lognorm(0.5, scale=90),
    "normal": stats.norm(100, 20),
    "exponential": stats.expon(scale=100),
    "gamma": stats.gamma(3, scale=30),
}
TWO_PARAMETERS = [law for law in TRUTH if law != "exponential"]


def simulate(law, size, seed, inspected=0):
    """Censored and truncated lives, and some known only to the nearest 25."""
    chance = np.random.default_rng(seed)
    lives = TRUTH[law].rvs(size, random_state=chance)
    entries = chance.uniform(0, 90, size) * (chance.random(size) < 0.6)
    lives, entries = lives[lives > entries], entries[lives > entries]
    ends = entries + chance.uniform(5, 150, len(lives))
    failed = lives <= ends
    lower = TRUTH[law].rvs(inspected, random_state=chance) // 25 * 25
    return {
        "failures": lives[failed],
        "failure_entries": entries[failed],
        "suspensions": ends[~failed],
        "suspension_entries": entries[~failed],
        "intervals": np.column_stack([lower, lower + 25]),
    }


def scipy_log_likelihood(law, coordinates, lives):
    first, last = np.exp(coordinates[0]), np.exp(coordinates[-1])
    family, arguments = {
        "weibull": (stats.weibull_min, (first, 0, last)),
        "gamma": (stats.gamma, (first, 0, last)),
        "lognormal": (stats.lognorm, (last, 0, first)),
        "normal": (stats.norm, (coordinates[0], last)),
        "exponential": (stats.expon, (0, 1 / first)),
    }[law]
    entries = np.r_[lives["failure_entries"], lives["suspension_entries"]]
    lower, upper = lives["intervals"].T
    return (
        family.logpdf(lives["failures"], *arguments).sum()
        + family.logsf(lives["suspensions"], *arguments).sum()
        - family.logsf(entries[entries > 0], *arguments).sum()
        + np.log(np.where(lower > 0, family.sf(lower, *arguments), 1) - family.sf(upper, *arguments)).sum()
    )


def inspection_rows(name):
    with third_party(f"data/real/inspections/{name}.csv").open() as file:
        return [[int(cell) for cell in row] for row in list(csv.reader(file))[1:]]


def test_cracks_found_at_repeated_inspections_agree_with_r():
    intervals, previous = [], 0
    for day, found in inspection_rows("turbine_part_cracks"):
        intervals += [[previous, day]] * found
        previous = day
    fit = fit_life(law="weibull", failures=[], intervals=intervals, suspensions=[1932] * 73)
    assert (fit.shape, fit.scale, fit.log_likelihood) == pytest.approx(
        (1.4847675, 2182.0041, -309.63118), 1e-7
    )


def test_wheels_inspected_once_agree_with_r():
    rows = inspection_rows("turbine_wheels")
    fit = fit_life(
        law="weibull",
        intervals=[[0, hours] for hours, _, failed in rows for _ in range(failed)],
        suspensions=[hours for hours, seen, failed in rows for _ in range(seen - failed)],
    )
    assert (fit.shape, fit.scale, fit.log_likelihood) == pytest.approx(
        (2.1757799, 46.77723, -189.28719), 1e-7
    )


@pytest.mark.parametrize("inspected", [0, 15])
@pytest.mark.parametrize("law", TRUTH)
def test_fit_and_covariance_match_a_general_optimiser_on_scipys_laws(law, inspected):
    lives = simulate(law, 60, seed=1, inspected=inspected)
    fit = fit_life(law=law, **lives)
    found = fit.estimate.coordinates

    def loss(coordinates):
        return -scipy_log_likelihood(law, coordinates, lives)

    best = optimize.minimize(loss, found + 0.1, method="BFGS")
    assert fit.log_likelihood == pytest.approx(-loss(found), rel=1e-10)
    assert fit.log_likelihood >= -best.fun - 1e-9
    assert found == pytest.approx(best.x, rel=1e-4)
    steps = 1e-3 * np.eye(len(found))
    information = [
        [loss(found + a + b) - loss(found + a - b) - loss(found - a + b) + loss(found - a - b) for a in steps]
        for b in steps
    ]
    assert np.linalg.inv(np.array(information) / 4e-6) == pytest.approx(
        np.array(fit.estimate.covariance), 1e-3
    )


@pytest.mark.parametrize("law", TRUTH)
def test_known_law_is_recovered_under_censoring_and_truncation(law):
    fit = fit_life(law=law, **simulate(law, 8000, seed=2, inspected=500))
    assert (fit.mean_life, fit.b10_life) == pytest.approx((TRUTH[law].mean(), TRUTH[law].ppf(0.1)), rel=0.04)


@pytest.mark.parametrize("factor", [1e-9, 1609.344, 1e12])
@pytest.mark.parametrize("law", TRUTH)
def test_changing_the_unit_of_time_scales_the_lives(law, factor):
    lives = simulate(law, 40, seed=3)
    fit = fit_life(law=law, **lives)
    scaled = fit_life(law=law, **{key: factor * ages for key, ages in lives.items()})
    assert (scaled.mean_life / factor, scaled.b10_life / factor) == pytest.approx(
        (fit.mean_life, fit.b10_life)
    )


@pytest.mark.parametrize("law", TRUTH)
def test_fitted_parameters_can_be_passed_to_life_law(law):
    fit = fit_life(law=law, **simulate(law, 40, seed=4))
    curve = life_law(law=law, **fit.law.parameters, times=[fit.b10_life])
    assert (curve.mean_life, curve.reliability[0]) == pytest.approx((fit.mean_life, 0.9))


@pytest.mark.parametrize("law", TWO_PARAMETERS)
@pytest.mark.parametrize(
    "lives",
    [
        {"failures": [13760], "suspensions": [13467, 12011, 7798, 7928]},
        {"failures": [0.1] * 7, "suspensions": [0.1]},
        {"failures": [5], "intervals": [[2, 8]]},
        {"intervals": [[0, 10], [10, 20]]},
        {"intervals": [[0, 10], [0, 30]]},
        {"intervals": [[0, 10], [0, 20]], "suspensions": [15, 40]},
        {"failures": [101, 102, 104, 110], "failure_entries": [100] * 4}
        | {"suspensions": [900], "suspension_entries": [100]},
    ],
)
def test_records_without_a_maximum_are_refused(law, lives):
    with pytest.raises(InputError, match=r"[Aa]nother distribution|exponential") as refusal:
        fit_life(law=law, **lives)
    assert refusal.value.key in lives


@pytest.mark.parametrize("law", TWO_PARAMETERS)
@pytest.mark.parametrize(
    ("failures", "suspensions"),
    [
        ([50] * 20 + [60] * 30, [60] * 5),
        ([30, 55, 70, 85, 95], [100] * 495),
        ([1e-3, 0.2, 7, 900, 4e4, 2e6], [1e7]),
        ([1000.1, 1000.3, 1000.2, 1000.6], []),
        ([13760], [13761, 12011]),
    ],
)
def test_ties_heavy_censoring_and_many_decades_reach_the_peak(law, failures, suspensions):
    lives = {"failures": failures, "suspensions": suspensions, "intervals": np.empty((0, 2))}
    lives |= {"failure_entries": np.zeros(len(failures)), "suspension_entries": np.zeros(len(suspensions))}
    fit = fit_life(law=law, **lives)
    with np.errstate(over="ignore"):
        for move in 0.05 * np.linalg.cholesky(fit.estimate.covariance).T:
            for nearby in (fit.estimate.coordinates + move, fit.estimate.coordinates - move):
                assert scipy_log_likelihood(law, nearby, lives) < fit.log_likelihood


@pytest.mark.parametrize(
    ("lives", "field"),
    [
        ({"failures": [], "suspensions": [4]}, "failures"),
        ({"failures": [3, 4], "failure_entries": [0, 4]}, "failure_entries[1]"),
        ({"failures": [3, 4], "failure_entries": [0]}, "failure_entries"),
        ({"failures": [3, 4], "suspension_entries": [1]}, "suspension_entries"),
        ({"intervals": [[1, 2], [3, 3]]}, "intervals[1]"),
        ({"intervals": [[1, 2, 3]]}, "intervals[0]"),
    ],
)
def test_lists_that_contradict_each_other_are_refused_by_name(lives, field):
    with pytest.raises(InputError) as refusal:
        fit_life(law="weibull", **lives)
    assert refusal.value.field == field


def test_a_law_that_cannot_be_fitted_does_not_abort_a_comparison():
    best, *others = compare_laws(failures=[13760], suspensions=[13467, 12011, 7798, 7928])
    assert (best.law, best.fit.mean_life) == ("exponential", pytest.approx(54964))
    assert [each.fit for each in others] == [None] * 4
    assert all("scatter" in each.refusal for each in others)


def test_bounds_on_lives_cover_the_truth_as_often_as_they_claim():
    estimates = [fit_life(law="weibull", **simulate("weibull", 400, seed)).estimate for seed in range(800)]
    truth = TRUTH["weibull"]
    for bounds, value in (
        (lambda estimate: estimate.life_bounds(0.9), truth.ppf(0.1)),
        (lambda estimate: estimate.mean_bounds(), truth.mean()),
        (lambda estimate: estimate.reliability_bounds(70), truth.sf(70)),
    ):
        assert 0.86 < np.mean([low < value < high for low, high in map(bounds, estimates)]) < 0.94


def test_a_stored_estimate_draws_laws_within_its_own_bounds():
    fit = fit_life(law="weibull", **simulate("weibull", 80, seed=5))
    drawn = Estimate.from_json(fit.estimate.as_json()).draw(np.random.default_rng(0), 40_000)
    assert np.quantile(drawn.shape, [0.05, 0.95]) == pytest.approx([fit.shape_lower, fit.shape_upper], 0.01)
    assert np.quantile(drawn.scale, [0.05, 0.95]) == pytest.approx([fit.scale_lower, fit.scale_upper], 0.01)


@pytest.mark.parametrize("truncated", [False, True])
def test_groups_get_the_fits_and_refusals_of_single_calls(truncated):
    chance = np.random.default_rng(6)
    ages, groups = 100 * chance.weibull(1.5, 900), chance.integers(0, 200, 900)
    failed, entries = chance.random(900) < 0.5, truncated * ages * chance.random(900)
    found = fit_weibull_groups(ages=ages, failed=failed, groups=groups, entries=entries)
    assert found.fits
    assert found.refusals
    for group in set(groups):
        broke, runs = (groups == group) & failed, (groups == group) & ~failed
        lives = {"failures": ages[broke], "failure_entries": entries[broke]}
        lives |= {"suspensions": ages[runs], "suspension_entries": entries[runs]}
        if group in found.fits:
            assert found.fits[group].as_json() == pytest.approx(
                fit_life(law="weibull", **lives).as_json(), 1e-4
            )
        else:
            with pytest.raises(InputError, match=found.refusals[group]):
                fit_life(law="weibull", **lives)


def test_plot_positions_are_adjusted_median_ranks():
    ages, failed = plot_positions(checked_sample(failures=[30, 10, 40], suspensions=[20]))
    assert ages.tolist() == [10, 30, 40]
    assert failed == pytest.approx((np.array([1, 7 / 3, 11 / 3]) - 0.3) / 4.4)


def test_plot_positions_follow_the_true_law_with_entries_and_intervals():
    ages, failed = plot_positions(checked_sample(**simulate("weibull", 2000, seed=7, inspected=1000)))
    assert failed == pytest.approx(TRUTH["weibull"].cdf(ages), abs=0.03)


@pytest.mark.parametrize("law", ["weibull", "lognormal", "normal", "gamma", "exponential"])
def test_very_narrow_intervals_fit_as_exact_failures_do(law):
    ages, running = np.array([64.0, 88, 103, 117, 151]), [72, 160]
    narrow = fit_life(law=law, intervals=np.c_[ages, ages * (1 + 1e-12)], suspensions=running)
    assert narrow.b10_life == pytest.approx(fit_life(law=law, failures=ages, suspensions=running).b10_life)
