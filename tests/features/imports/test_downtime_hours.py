"""Hours of downtime in place of an end."""

import pytest
from django.core.management import CommandError

from tests.features.imports.helpers import exported, figure, notes


@pytest.mark.parametrize(
    ("header", "cell"),
    [("downtime_hours", "2.5"), ("Hours down", "2:30"), ("Downtime (min)", "150"), ("Duration", "2.5")],
)
def test_a_date_and_hours_give_that_many_hours(load, api, header, cell):
    text = f"Vehicle,Date,{header}\nA,2025-01-02,{cell}\n007,2025-01-03,0"
    assert load("failures", text) == {"added": 2}
    assert load("failures", text) == {"repeated": 2}
    period = {"from": "2025-01-01", "to": "2025-01-31"}
    assert figure(api(), "readiness", **period)["hours"]["repair"] == pytest.approx(2.5)


def test_hours_elapse_across_a_clock_change_and_empty_ones_are_unknown(settings, load):
    settings.FLEET_TIME_ZONE = "Europe/Kyiv"
    load("maintenance", "vehicle,started_at,downtime_hours\nA,2025-03-30,5\nA,2025-04-01,")
    assert exported("maintenance", "finished_at", "downtime_known") == [
        ("2025-03-30T06:00:00+03:00", "yes"),
        ("", "no"),
    ]


def test_an_end_outranks_hours_and_negative_hours_are_refused(load):
    header = "vehicle,started_at,finished_at,state,downtime_hours\n"
    load(
        "downtime", header + "A,2025-01-02,2025-01-02 09:00,organisational,3\nA,2025-01-03,,organisational,3"
    )
    assert exported("downtime", "finished_at") == [
        ("2025-01-02T09:00:00+00:00",),
        ("2025-01-03T03:00:00+00:00",),
    ]
    with pytest.raises(CommandError, match="downtime_hours: Downtime must lie between 0"):
        load("downtime", header + "A,2025-01-05,,organisational,-3")


def test_of_two_columns_of_hours_none_is_guessed(load):
    load("failures", "vehicle,date,downtime_hrs_user,downtime_hrs_shop\nA,2025-01-02,30,4")
    assert exported("failures", "downtime_known") == [("no",)]
    assert "--map downtime_hours=COLUMN" in notes()


def test_the_api_takes_hours_in_place_of_the_end(load, api):
    client, body = api("manager"), {"vehicle": "A", "occurred_at": "2025-01-02", "downtime_hours": 4}
    job = client.post("/api/v1/failures/", body).json()
    assert job["restored_at"] == "2025-01-02T04:00:00+00:00"
    edited = client.patch(f"/api/v1/failures/{job['id']}/", {"downtime_hours": 30}).json()
    assert edited["restored_at"] == "2025-01-03T06:00:00+00:00"
    for wrong in ({"downtime_hours": 1e12}, {"downtime_hours": "long"}, {"restored_at": "2025-01-03"}):
        reply = client.post("/api/v1/failures/", body | wrong)
        assert (reply.status_code, list(reply.json()["errors"])) == (400, ["downtime_hours"])
