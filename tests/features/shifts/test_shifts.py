"""Readiness in shift hours, against hand calculations and a count of every half hour."""

import random
from collections import Counter
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.core.management import CommandError

from fleet.features.alerts.models import Alert
from fleet.features.alerts.raising import update_alerts
from fleet.features.alerts.services import change_rules, set_target
from fleet.features.readiness.lost_time import losses
from fleet.features.readiness.selectors import readiness_by_vehicle, readiness_series
from fleet.features.shifts.models import Shift
from fleet.records.settings import change_settings
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add
from tests.features.imports.helpers import export_text, import_text
from tests.features.workshop.helpers import at, van
from tests.pages import download, words

pytestmark = pytest.mark.django_db
ZONE = ZoneInfo("Europe/Berlin")
WEEK = "from=2025-03-07&to=2025-03-13"


def vehicle(code, depot="North"):
    days = {"commissioned_on": "2025-01-01", "records_from": "2025-01-01", "records_until": "2025-12-31"}
    add("vehicles", code=code, depot=depot, **days)


def shifts(starts, ends, days=range(1, 6), depot=None):
    for weekday in days:
        add("shifts", depot=depot, weekday=weekday, starts=starts, ends=ends)


def test_a_weekend_in_repair_costs_4_shift_hours_and_66_round_the_clock(api, person):
    vehicle("A")
    add("failures", vehicle="A", occurred_at="2025-03-07 16:00", restored_at="2025-03-10 10:00")
    recompute()
    client, viewer = api("viewer"), person("viewer")

    def ready(query):
        return client.get(f"/api/v1/readiness/?{WEEK}&{query}").json()

    assert ready("clock=shifts")["alpha_t"] is None
    assert "No shift" in ready("clock=shifts")["reason"]
    assert "Hours counted" not in viewer.get("/").text
    shifts("08:00", "18:00")
    for query, repair, listed in (("", 66, 168), ("clock=shifts", 4, 50)):
        found = ready(query)
        assert (found["hours"]["repair"], found["hours"]["listed"]) == (repair, listed)
        assert found["alpha_t"] == pytest.approx(1 - repair / listed)
    assert "92.0" in words(viewer.get(f"/?{WEEK}&clock=shifts").text)
    [row] = download(viewer, f"/records/failures/?{WEEK}&show=under-way&clock=shifts", "records")
    assert float(row["Hours in the period"]) == 4
    assert "clock" in client.get("/api/v1/readiness/?clock=sundial").json()["errors"]

    report = client.get("/api/v1/report/?day=2025-03-10&clock=shifts").json()
    assert report["figures"]["alpha_t"] == pytest.approx(48 / 50)
    assert [each["days"] for each in report["lost_days"]] == [pytest.approx(2 / 24)]
    set_target(None, SYSTEM, alpha_t=0.95, alpha_b=None)
    assert "1.0 points under the target" in viewer.get("/report/?day=2025-03-10&clock=shifts").text
    change_rules(SYSTEM, clock="shifts")
    assert "The target of 95.0" in viewer.get("/report/?day=2025-03-10").text

    add("holidays", depot="North", date="2025-03-10")  # it shows without a recompute
    assert [ready("clock=shifts")["hours"][name] for name in ("repair", "listed")] == [2, 40]


def test_a_target_in_shift_hours_ignores_the_nights():
    van()
    shifts("08:00", "18:00", range(1, 8))
    add("failures", vehicle="A", occurred_at=at(-3, "18:00"), restored_at=at(-2, "08:00"))
    set_target(None, SYSTEM, alpha_t=0.99, alpha_b=None)
    recompute()
    for clock, raised in (("shifts", False), ("24h", True)):
        change_rules(SYSTEM, clock=clock)
        update_alerts()
        assert Alert.objects.filter(kind="readiness").exists() is raised


def test_a_night_shift_is_an_hour_shorter_in_spring_and_longer_in_autumn(api):
    change_settings(SYSTEM, time_zone=ZONE.key)
    vehicle("A")
    vehicle("B", "South")
    shifts("22:00", "06:00", [6], "North")
    add("failures", vehicle="A", occurred_at="2025-03-01", restored_at="2025-11-01")
    recompute()
    for period, hours in (("from=2025-03-29&to=2025-03-30", 7), ("from=2025-10-25&to=2025-10-26", 9)):
        found = api("viewer").get(f"/api/v1/readiness/?{period}&clock=shifts").json()
        assert (found["hours"]["repair"], found["hours"]["listed"]) == (hours, hours)
        assert "Left out, for lack of shifts: South." in found["caveats"]


def test_any_period_and_depot_equal_a_count_of_half_hours():
    """With overlapping shifts and jobs, nights, holidays, transfers, an open job and a clock change."""
    change_settings(SYSTEM, time_zone=ZONE.key)
    draw, step, first = random.Random(15), timedelta(minutes=30), datetime(2025, 2, 20, tzinfo=UTC)
    shifts("08:00", "18:00")
    shifts("16:00", "20:30", [2])
    shifts("22:00", "06:00", [1, 5, 6], "South")
    shifts("05:00", "05:00", [7], "South")
    holidays = {"North": {date(2025, 3, 4)}, "South": {date(2025, 3, 4), date(2025, 3, 14)}}
    add("holidays", date="2025-03-04")
    add("holidays", date="2025-03-14", depot="South")
    north = {day: [(8, 18)] for day in (1, 3, 4, 5)} | {2: [(8, 18), (16, 20.5)]}
    weeks = {"North": north, "South": north | {1: [(22, 30)], 5: [(22, 30)], 6: [(22, 30)], 7: [(5, 29)]}}
    moved, jobs = {"A": date(2025, 3, 8), "B": date(2025, 3, 30), "C": date(2025, 4, 1)}, []
    for code, day in moved.items():
        vehicle(code)
        add("transfers", vehicle=code, date=day, depot="South")
        for number in range(7):
            start = draw.randrange(2600)
            end = None if (code, number) == ("C", 0) else start + draw.randrange(1, 400)
            kind, names = draw.choice(
                [("failures", "occurred_at restored_at"), ("maintenance", "started_at finished_at")]
            )
            add(
                kind,
                vehicle=code,
                **dict(zip(names.split(), (first + start * step, end and first + end * step), strict=True)),
            )
            jobs.append((code, kind, start, end or 10**6))
    recompute()

    def counted(low, high, depot):
        hours = Counter()
        for tick in range(low, high):
            local = (first + tick * step).astimezone(ZONE)
            for code, day in moved.items():
                here = "South" if local.date() >= day else "North"
                working = any(
                    starts <= 24 * back + local.hour + local.minute / 60 < ends
                    for back in (0, 1)
                    if (began := local.date() - timedelta(back)) not in holidays[here]
                    for starts, ends in weeks[here].get(began.isoweekday(), ())
                )
                if working and depot in ("", here):
                    kinds = [kind for own, kind, start, end in jobs if own == code and start <= tick < end]
                    hours.update({"listed": 0.5, min(kinds, default="on_line"): 0.5})
        return [hours[name] for name in ("listed", "failures", "maintenance")]

    for depot in ("", "North", "South") * 3:
        ticks = sorted(draw.sample(range(3000), 3))
        edges = [first + tick * step for tick in ticks]
        selection = replace(select(SYSTEM, start=edges[0], end=edges[2], depot=depot), clock="shifts")
        series = readiness_series(selection, [edge.timestamp() for edge in edges])
        for part in (0, 1):
            hours = series[part].hours
            assert [hours.listed, hours.repair, hours.maintenance] == counted(*ticks[part : part + 2], depot)
        by_vehicle = readiness_by_vehicle(selection)[1]
        assert by_vehicle.listed_s.sum() == series.listed_s.sum()
        assert by_vehicle.off_line_s.sum() == series.off_line_s.sum()
        assert sum(each.days for each in losses(selection)) * 86400 == pytest.approx(series.off_line_s.sum())


def test_shifts_come_from_files_the_api_and_their_page(tmp_path, api, person):
    import_text(tmp_path, "shifts", "weekday,starts,ends\n1,8:00,18:00\nTue,08:00:00,6 pm\n")
    import_text(tmp_path, "shifts", "depot,weekday,starts,ends\n,1,08:00,17:00\nSouth,1,08:00,24:00\n")
    import_text(tmp_path, "holidays", "date\n2025-12-25\n")
    import_text(tmp_path, "holidays", "depot,date,name\n,2025-12-25,Christmas\nSouth,2025-12-25,\n")
    assert sorted(export_text("shifts").split()[1:]) == [
        ",1,08:00,17:00",
        ",2,08:00,18:00",
        "South,1,08:00,00:00",
    ]
    assert sorted(export_text("holidays").split()[1:]) == [",2025-12-25,Christmas", "South,2025-12-25,"]
    with pytest.raises(CommandError):
        import_text(tmp_path, "shifts", "weekday,starts,ends\n0,08:00,18:00\n")

    manager, shift = api("manager"), {"weekday": 3, "starts": "8:00", "ends": "12:00"}
    assert manager.post("/api/v1/shifts/", shift).json().items() >= {"weekday": 3, "starts": "08:00"}.items()
    assert manager.post("/api/v1/shifts/", shift).status_code == 400
    refused = manager.post("/api/v1/shifts/", {"weekday": 8, "starts": "25:00", "ends": "8:60"}).json()
    assert refused["errors"].keys() == shift.keys()

    page = person("manager").post(
        "/shifts/add/", {"weekdays": [3, 7], "starts": "08:00", "ends": "09:30"}, follow=True
    )
    assert Shift.objects.count() == 5
    assert "22.0" in words(page.text)
    stranger = person("viewer", "North")
    assert not any("South" in stranger.get(url).text for url in ("/shifts/", "/history/"))
