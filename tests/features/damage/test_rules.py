import io

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.urls import reverse

from fleet.features.damage.models import DamageRule
from fleet.records.services import delete_record
from reliability_core.diagnostics.oil_iron import oil_iron_wear
from tests.factories import SYSTEM, add, edit
from tests.features.damage.loads import CURVE, DAY, STEEL, T, at, part, parts, rule
from tests.features.signals.sampling import add_samples

OIL = {
    "slope": 10,
    "offset": 40,
    "fuel_g_per_s": 7,
    "oil_mass_kg": 30,
    "iron_mg_per_um": 310,
    "limit_wear_um": 300,
}


@pytest.fixture
def truck(db):
    """It runs 200 km and 5 hours a day for 100 days."""
    truck = add("vehicles", code="A", commissioned_on="2025-01-01")
    for day in (0, 50, 100):
        add("readings", vehicle="A", time=at(T + day * DAY), odometer_km=200 * day, engine_hours=5 * day)
    return truck


@pytest.fixture
def signal(db):
    return add("signals", name="Sensor")


@pytest.fixture
def manager(person):
    return person("manager")


def test_what_is_left_allows_for_the_hours_not_observed(truck, signal, manager, api):
    rule(signal, inputs=CURVE | {"mean_stress_sensitivity": 0, "knee_cycles": 1e6})
    # 50 of the 500 hours, with 10,000 cycles at the endurance limit: 1 % of the life.
    add_samples(truck, signal, T + 10 * DAY + 9.0 * np.arange(20_001), np.resize([100, -100], 20_001))
    found = part()
    (row,) = api("viewer").get("/api/v1/damage/").json()["results"]
    assert (row["vehicle"], row["rule"], row["since"]) == ("A", "Rule", "commissioning")
    assert [row[key] for key in ("life_used", "observed_share", "remaining_km")] == pytest.approx(
        [0.01, 0.1, 180_000], rel=0.001
    )
    spread = 10 ** (1.2816 * np.hypot(0.25, 0.2 * 0.9))
    assert [row["remaining_km_lower"], row["remaining_km_upper"]] == pytest.approx(
        [200_000 / spread - 20_000, 200_000 * spread - 20_000], rel=0.001
    )
    assert found.due_s == pytest.approx(T + 1000 * DAY, abs=DAY)
    (due,) = api("viewer").get("/api/v1/due/", {"days": 1000}).json()["results"]
    assert (due["due_on"], due["basis"]) == (row["due_on"], "Fatigue from measured stress")
    assert "Damage from loads" in manager.get(reverse("vehicle-detail", args=[truck.pk])).text
    assert "Median life" in manager.get(reverse("damage-part", args=[truck.pk, found.rule.pk])).text


def test_a_glimpse_of_a_vehicle_without_readings_is_told_as_such(signal, manager, api):
    truck = add("vehicles", code="A", commissioned_on="2024-01-01")
    rule(signal)
    add_samples(truck, signal, T + np.arange(2001), np.resize([100, -100], 2001))
    page = manager.get(reverse("damage-part", args=[truck.pk, part().rule.pk])).text
    for text in (page, manager.get(reverse("damage")).text):
        assert "0.05\N{NO-BREAK SPACE}%" in text
        assert "0.006\N{NO-BREAK SPACE}%" in text
    (row,) = api("viewer").get("/api/v1/damage/").json()["results"]
    assert (row["remaining_km"], row["remaining_days"]) == (None, 0)
    assert row["remaining_days_upper"] > 0
    (due,) = api("viewer").get("/api/v1/due/").json()["results"]
    assert "rough guess" in due["basis"]


def test_oil_analyses_feed_their_method_fill_by_fill(truck, signal):
    rule(signal, "oil_iron_wear", OIL)
    days, iron = np.array([0, 20, 40, 50, 70, 90]), [5, 105, 205, 6, 206, 406]
    add_samples(truck, signal, T + days * DAY, iron)
    last = oil_iron_wear(**OIL, sample_times_h=5 * days[3:], sample_iron_ppm=iron[3:])
    assert part().findings["measured_to_expected"] == pytest.approx(last.measured_to_expected) == 2
    assert (part().life_used, part().observed_share) == pytest.approx(((200 + 2 * 200) / last.life_h, 0.8))


def test_vibration_levels_give_a_clearance_and_its_trend(truck, signal):
    rule(signal, "vibration_clearance", {"calibration": "big_end_acceleration"})
    days = np.arange(0, 101, 10)
    add_samples(truck, signal, T + days[:3] * DAY, [180, 180, 180])
    assert (part().reason, part().remaining) == ("no_trend", {})
    add("maintenance", vehicle="A", started_at=at(T + 25 * DAY), component="Frame", replaced="yes")
    add_samples(truck, signal, T + days[3:] * DAY, 180 + 1.85 * days[3:])
    found = part()
    assert (found.findings["clearance_mm"], found.life_used) == pytest.approx((0.3, 0.5))
    assert found.left("km")[0] < found.left("km")[1] == pytest.approx(20_000)


@pytest.mark.parametrize(
    ("method", "inputs", "unit", "said"),
    [
        ("fatigue_damage", {"knee_cycles": 1}, "", "endurance_limit_mpa"),
        ("fatigue_damage", CURVE | {"counts": [1]}, "", "the samples stand for it"),
        ("fatigue_damage", CURVE, "µε", "scale_mpa_per_unit"),
        ("fatigue_damage", [1], "", "JSON object"),
        ("fatigue_damage", '{"exponent": NaN}', "", "JSON object"),
        ("rupture_life", STEEL, "K", "one fixed stress"),
        ("rupture_life", STEEL | {"stresses_mpa": 100}, "bar", "Must be a temperature"),
        ("vibration_clearance", {"calibration": "power"}, "", "reference_amplitudes"),
        ("fit_life", CURVE, "", "method"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(db, method, inputs, unit, said):
    with pytest.raises(ValidationError, match=said):
        rule(add("signals", name="Sensor", unit=unit), method, inputs)


def test_a_later_change_of_unit_is_said_and_holds_up_nothing(truck, signal):
    rule(signal)
    add_samples(truck, signal, T + np.arange(3), [0, 200, 0])
    edit(signal, unit="V")
    assert (part().life_used, part().reason) == (None, "refused")
    assert "scale_mpa_per_unit" in part().explanation


def test_inputs_are_an_object_in_the_api_and_survive_a_file(signal, api, tmp_path):
    body = {
        "name": "Rail",
        "component": "Frame",
        "signal": "sensor",
        "method": "fatigue_damage",
        "inputs": CURVE,
    }
    assert api("manager").post("/api/v1/damage-rules/", body).json()["inputs"] == CURVE
    call_command("export_records", "damage_rules", stdout=(text := io.StringIO()))
    (tmp_path / "rules.csv").write_text(text.getvalue())
    delete_record(before := DamageRule.objects.get(), SYSTEM)
    for _ in range(2):
        call_command("import_records", "damage_rules", str(tmp_path / "rules.csv"))
    assert DamageRule.objects.get().inputs == before.inputs


def test_the_form_is_the_methods_own(signal, manager):
    url = reverse("damage-rule-add")
    for method in DamageRule.Method.values:
        assert 'name="log10_life_std"' in manager.get(f"{url}?method={method}").text
    page = manager.get(url).text
    assert "Knee of the S-N curve" in page
    assert "amplitudes_mpa" not in page
    typed = {
        "name": "Rail",
        "component": "Frame",
        "signal": signal.pk,
        "curve": "exponent",
        "save": "",
        **CURVE,
    }
    refused = manager.post(url, typed | {"exponent": -1})
    assert refused.status_code == 400
    assert [box.path for box, _message in refused.context["form"].errors] == ["exponent"]
    assert manager.post(url, typed).status_code == 302
    stored = DamageRule.objects.get()
    assert stored.feed().values["exponent"] == 5
    assert 'value="2000000"' in manager.get(reverse("damage-rule-edit", args=[stored.pk])).text


def test_a_fleet_without_signals_sees_nothing(truck, manager):
    assert parts() == []
    for url in ("/", reverse("vehicle-detail", args=[truck.pk]), reverse("admin:index")):
        assert "damage r" not in (page := manager.get(url).text.lower())
        assert "damage from" not in page
