import pytest
from scipy import stats

from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import ComponentLife
from fleet.features.parts.selectors.replacement import advise, due_for_replacement, recorded_costs
from fleet.features.parts.views.life import laws_table
from fleet.features.parts.views.replacement import cards
from fleet.results.rebuild.draining import recompute
from tests.factories import add
from tests.vans import day, everything, fail, van

FAILURES = [18_000, 20_000, 21_000, 23_000, 16_000, 19_000, 24_000, 22_000]
SUSPENSIONS = [22_000, 16_000, 25_000, 14_000, 6_000]


def ask(client, **query):
    return client.get("/api/v1/component-life/", {"component": "Pump"} | query).json()


def test_the_fit_is_that_of_the_lives_counted_by_hand(api, pumps):
    found = ask(api("viewer"))
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(FAILURES, right=SUSPENSIONS), 5, floc=0, scale=2e4
    )
    assert (found["failures"], found["suspensions"], found["left_out"]["unknown_age"]) == (8, 5, 1)
    assert (found["shape"], found["scale"]) == pytest.approx((shape, scale), rel=1e-3)
    assert found["b10_life_lower"] < found["b10_life"] < found["b10_life_upper"]
    assert found["pattern"] == "wear_out"
    assumed = ask(api("viewer"), assume_original="true", law="exponential")
    assert (assumed["suspensions"], assumed["late_entries"], assumed["shape"]) == (6, 1, None)


def test_the_best_age_follows_the_costs_and_says_when_it_does_not_pay(api, pumps):
    client = api("viewer")
    advice = ask(client)["replacement"]
    assert (advice["verdict"], advice["planned_cost"], advice["failure_cost"]) == ("pays", 200, 900)
    assert advice["saving"] == pytest.approx(1 - advice["cost_per_km"] / advice["run_to_failure_cost_per_km"])
    assert ask(client, failure_cost=9000)["replacement"]["best_age_km"] < advice["best_age_km"] < 20_000
    no_gain = ask(client, planned_cost=900)["replacement"]
    assert (no_gain["verdict"], no_gain["best_age_km"]) == ("failure_no_dearer", None)
    due = due_for_replacement(everything())
    assert sorted(due["age"]) == pytest.approx(sorted(SUSPENSIONS))
    assert set(due["best_age"]) == {advice["best_age_km"]}


@pytest.mark.parametrize("law", ["weibull", "lognormal", "normal", "gamma"])
def test_the_best_age_has_a_confidence_interval_that_widens_with_the_confidence(api, pumps, law):
    client = api("viewer")
    narrow, wide = (ask(client, law=law, confidence=level)["replacement"] for level in (0.5, 0.9))
    assert wide["best_age_km_lower"] < narrow["best_age_km_lower"] < narrow["best_age_km"]
    assert narrow["best_age_km"] < narrow["best_age_km_upper"] < wide["best_age_km_upper"]


def test_the_api_and_the_page_give_the_same_interval_and_none_without_advice(api, pumps):
    life = ComponentLife(everything(), Component.objects.get(name="Pump"))
    card, found = cards(life, advise(life))[0], ask(api("viewer"))["replacement"]
    assert (card.lower, card.upper) == tuple(
        float(f"{found[f'best_age_km_{end}']:.3g}") for end in ("lower", "upper")
    )
    no_gain = ask(api("viewer"), planned_cost=900)["replacement"]
    assert (no_gain["best_age_km_lower"], no_gain["best_age_km_upper"]) == (None, None)
    assert ask(api("viewer"), meter="hours")["replacement"]["best_age_hours_lower"] is None


def test_too_few_failures_give_the_reason_and_no_fit(api, pumps):
    found = ask(api("viewer"), vehicle="A")
    assert (found["failures"], found["shape"], found["mean_life"]) == (2, None, None)
    assert "at least 3" in found["reason"]


def test_a_depots_viewer_counts_its_lives_alone_and_bad_input_names_its_field(api, pumps):
    client = api("viewer", "North")
    assert ask(client)["failures"] == 4
    for field, value in (
        ("component", "Nothing"),
        ("law", "cauchy"),
        ("planned_cost", "nan"),
        ("depot", "South"),
    ):
        reply = client.get("/api/v1/component-life/", {"component": "Pump", field: value})
        assert reply.status_code == 400
        assert field in reply.text


def test_the_lines_of_one_replacement_are_one_cost(db):
    van("A")
    lines = [
        {"component": "Pad", "position": "front", "replaced": "yes", "cost": 100},
        {"component": "Pad", "position": "front", "cost": 40},
        {"component": "Pad", "position": "rear", "replaced": "yes", "cost": 60},
        {"component": "Pad", "position": "spare", "cost": 999},
    ]
    add("maintenance", vehicle="A", started_at=day(5), finished_at=day(5), lines=lines)
    recompute()
    planned, failure = recorded_costs(
        everything(), ComponentLife(everything(), Component.objects.get()).lines
    )
    assert (planned.cost, planned.count, failure.cost) == (100, 2, None)


def test_no_negative_b10_life_is_shown_for_a_wide_normal_distribution(db):
    van("A")
    for on in (2, 5, 9, 14, 30, 90, 550):
        fail("A", on, component="Pump", replaced="yes")
    recompute()
    life = ComponentLife(everything(), Component.objects.get())
    assert life.fitted("normal").fit.b10_life < 0
    shown = {row["law"]: row["b10"] for row in laws_table(life, str).rows}
    assert shown["normal"] is None
    assert shown["weibull"] > 0
