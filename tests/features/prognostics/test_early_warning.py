from datetime import date

import numpy as np
import pytest

from fleet.features.alerts.models import Alert
from fleet.features.alerts.raising import update_alerts
from fleet.features.defects.models import Defect
from fleet.features.prognostics.models import SignalResult
from tests.factories import add, edit
from tests.features.prognostics.fleets import LIMIT, PACE, noon, update, warm_vans
from tests.features.signals.sampling import add_samples
from tests.features.workshop.helpers import at, day, van
from tests.pages import download, traces, words

pytestmark = pytest.mark.django_db


def states(client, **query):
    return {row["vehicle"]: row for row in client.get("/api/v1/signal-health/", query).json()["results"]}


def test_a_drift_raises_one_alert_becomes_a_defect_and_starts_afresh_with_a_new_part(api, person):
    (drifting, *_), coolant = warm_vans()
    client, mechanic = api(), person("mechanic")
    assert client.get("/api/v1/signal-health/").json()["stale"]
    update()
    assert not client.get("/api/v1/signal-health/").json()["stale"]
    found = states(client, signal="coolant")
    assert [row["state"] for row in found.values()] == ["beyond_limit", "drifting", *["normal"] * 5]
    assert list(found)[:2] == ["V2", "V0"]
    assert found["V1"]["limit_on"] is None
    true_day = day(round((LIMIT - 80) / PACE) - 21)
    assert abs(date.fromisoformat(found["V0"]["limit_on"]) - true_day).days <= 10
    assert list(states(api("viewer", "South"))) == ["V2"]
    assert "signal" in client.get("/api/v1/signal-health/", {"signal": "Oil"}).json()["errors"]

    due = client.get("/api/v1/due/", {"all": True, "work": "drift"}).json()["results"]
    assert [(row["vehicle"], row["overdue"]) for row in due] == [("V2", True), ("V0", False)]
    assert due[1]["due_on"] == found["V0"]["limit_on"]
    assert "Drifting to its limit" in download(mechanic, "/fails-next/", "next")[1]["Based on"]
    assert "Drifting to its limit" in words(mechanic.get(f"/vehicles/{drifting.pk}/").content.decode())

    update_alerts()
    add_samples(drifting, coolant, noon([-0.9]), [88.5])
    update()
    update_alerts()
    [alert] = client.get("/api/v1/alerts/", {"vehicle": "V0"}).json()["results"]
    assert "Coolant has drifted since" in alert["reason"]
    assert "above what is expected" in alert["reason"]
    page = mechanic.get(alert["evidence"])
    lines = {trace["name"]: trace["y"] for trace in traces(page, "drift") if len(trace["y"]) == 70}
    gap = np.subtract(lines["Seen"], lines["Expected"])
    assert abs(gap[:45].mean()) < 0.5
    assert gap[-5:].mean() == pytest.approx(18 * PACE, abs=1.5)

    assert "Report as a defect" in words(mechanic.get("/alerts/").content.decode())
    for _click in range(2):
        reply = mechanic.post(f"/fails-next/early-warning/{drifting.pk}/defect/", {"signal": coolant.pk})
    defect = Defect.objects.get()
    assert (reply.url, defect.description) == (f"/defects/{defect.pk}/", alert["reason"])

    job = {"started_at": at(-1, "16:00"), "finished_at": at(-1, "17:00"), "kind": "Repair"}
    add("maintenance", vehicle="V0", component="Radiator", replaced="yes", **job)
    update()
    update_alerts()
    afresh = states(client)["V0"]
    assert (afresh["state"], afresh["judged"], afresh["replaced_on"]) == ("normal", False, str(day(-1)))
    assert Alert.objects.get(vehicle=drifting).cleared_at
    assert "too few recent days" in words(mechanic.get(alert["evidence"]).content.decode())

    edit(coolant, role="duty")
    update()
    assert not states(client)
    assert not SignalResult.objects.exists()


def test_a_sample_from_a_wrong_clock_is_not_judged(api):
    oil = add("signals", name="Oil pressure", lower_limit=2)
    add_samples(van(), oil, noon([-2, -1, 400]), [3, 3.1, 0])
    update()
    assert (states(api())["A"]["state"], states(api())["A"]["value"]) == ("normal", 3.1)


def test_a_fleet_without_signals_sees_nothing_of_them(api, person):
    vehicle, client = van(), person()
    update()
    for url in ("/fails-next/", "/due/", "/alerts/", f"/vehicles/{vehicle.pk}/"):
        text = words(client.get(url).content.decode())
        assert not [
            each for each in ("Early warning", "Abnormal", "Drifting", "from signals") if each in text
        ]
    for route in ("signal-health", "signal-life"):
        reply = api().get(f"/api/v1/{route}/").json()
        assert (reply["results"], reply["stale"]) == ([], False)


def test_a_sudden_step_shows_in_the_weeks_departure(api):
    volts, days = add("signals", name="Volts", lower_limit=23), np.arange(-40, 0)
    values = 27 + np.random.default_rng(1).normal(0, 0.1, 40) - 7 * (days >= -3)
    add_samples(van("A"), volts, noon(days), values)
    update()
    row = states(api())["A"]
    assert (row["state"], row["departure"]) == ("beyond_limit", pytest.approx(-3, abs=0.2))
