import re
from datetime import UTC

import pytest

from fleet.features.jobs.models import Failure
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import ComponentLife
from fleet.features.parts.selectors.replacement import advise
from fleet.features.planning.selectors.due import DueList, Work
from fleet.features.planning.selectors.on_time import Tally, on_time
from fleet.features.planning.selectors.service_plans import Status, next_services, planned_services
from fleet.features.planning.services import delete_plan
from fleet.platform.times import midnight
from fleet.records.staleness import mark_all_stale
from tests.factories import SYSTEM, add, edit
from tests.features.workshop.helpers import at, day, due, fresh, plan, serviced, van
from tests.pages import words

pytestmark = pytest.mark.django_db
CLOCK_CHANGE_KM = 5  # an hour's driving


def near(km):
    return pytest.approx(km, abs=CLOCK_CHANGE_KM)


def test_a_service_is_dated_by_recent_usage():
    van()
    plan(every_km=10_050)
    job = serviced(-60)
    oil = due()["Oil"]
    assert (oil.point, oil.remaining) == (near(34_050), near(4_050))
    assert (oil.due_on, oil.due_by, oil.status) == (day(40), "km", Status.LATER)
    assert (oil.last_job_id, oil.since) == (job.pk, day(-60))
    assert [len(DueList(fresh(), days)) for days in (39, 40)] == [0, 1]


@pytest.mark.parametrize(
    ("intervals", "due_by", "offset", "status"),
    [
        ({"every_days": 65}, "days", 5, Status.DUE),
        ({"every_days": 65, "warn_days": 4}, "days", 5, Status.LATER),
        ({"every_days": 60}, "days", 0, Status.DUE),
        ({"every_days": 59}, "days", -1, Status.OVERDUE),
        ({"every_days": 200, "warn_km": 4_100}, "km", 40, Status.DUE),
        ({"every_hours": 404}, "hours", -10, Status.OVERDUE),
    ],
)
def test_whichever_comes_first(intervals, due_by, offset, status):
    van()
    for offset_days in (-300, 0):
        add("readings", vehicle="A", time=at(offset_days), engine_hours=8 * (offset_days + 300), source="ECU")
    plan(every_km=10_050, **intervals)
    serviced(-60)
    oil = due()["Oil"]
    assert (oil.due_by, oil.due_on, oil.status) == (due_by, day(offset), status)


def test_a_late_service_moves_the_next_unless_the_plan_is_a_grid():
    van()
    plan("Oil", every_km=8_000)
    plan("Belt", every_km=8_000, counted="grid")
    plan("Test", every_days=100, counted="grid", starts_on=day(-150))
    for kind in ("Oil", "Belt", "Test"):
        serviced(-40, kind)
    items = due()
    assert (items["Oil"].point, items["Belt"].point, items["Test"].due_on) == (near(34_000), 32_000, day(50))


def test_overdue_stays_overdue_until_a_job_is_closed():
    van()
    plan(every_km=10_050, counted="grid")
    assert (due()["Oil"].status, due()["Oil"].due_on) == (Status.OVERDUE, day(-200))
    add("failures", vehicle="A", occurred_at=at(-3), restored_at=at(-2), system="Oil")
    serviced(-5, "Wash")
    job = serviced(-1, finished_at=None)
    oil = due()["Oil"]
    assert (oil.status, oil.due_on, oil.in_progress) == (Status.OVERDUE, day(-200), True)
    edit(job, finished_at=at(0))
    assert (due()["Oil"].point, due()["Oil"].in_progress) == (40_200, False)


def test_a_forecast_alone_makes_nothing_overdue():
    van(read=-50)
    plan(every_km=26_050)
    oil = due()["Oil"]
    assert (oil.status, oil.due_on, oil.remaining) == (Status.DUE, day(-40), 1_050)


def test_a_service_after_the_last_reading_starts_a_whole_interval():
    van(read=-50)
    plan(every_km=3_050)
    serviced(-1)
    oil = due()["Oil"]
    assert (oil.status, oil.due_on, oil.estimated) == (Status.LATER, day(29), True)
    assert oil.remaining == pytest.approx(3_050)


def test_a_larger_service_satisfies_the_smaller_ones_but_not_the_reverse():
    van()
    plan("Oil", every_days=50)
    plan("Minor", every_days=100, includes=["Oil"])
    plan("Major", every_days=200, includes=["Minor"])
    serviced(-30, "Major")
    serviced(-10, "Oil")
    assert {name: item.due_on for name, item in due().items()} == {
        "Oil": day(40),
        "Minor": day(70),
        "Major": day(170),
    }
    serviced(-5, "Major")
    assert due()["Oil"].due_on == day(45)


def test_the_most_specific_plan_applies_and_retired_vehicles_have_none():
    for code, model in (("A", "Van"), ("B", "Van"), ("C", "Bus")):
        van(code, model=model)
    van("D", retired_on=day(-1))
    plan(every_days=310)
    plan(every_days=320, model="Van")
    own = plan(every_days=330, vehicle="A")

    def dates():
        return {item.vehicle: item.due_on for item in DueList(fresh(), None)}

    assert dates() == {"A": day(30), "B": day(20), "C": day(10)}
    delete_plan(own.pk, SYSTEM)
    assert dates()["A"] == day(20)


def test_a_plan_by_a_meter_that_was_never_read_is_unknown_and_says_so():
    van()
    plan(every_hours=500)
    assert (due()["Oil"].status, due()["Oil"].due_on) == (Status.UNKNOWN, None)
    assert "Items without a date" in DueList(fresh()).missing()[-1]


def test_worn_parts_join_the_list_and_share_a_visit():
    van()
    plan("Oil", every_days=305)
    plan("Belt", every_days=315)
    plan("Test", every_days=400)
    add("parameters", name="Pad", component="Pad", nominal=20, limit=4)
    for position, value in (("front", 3.5), ("rear", 16)):
        add("measurements", vehicle="A", time=at(-2), parameter="Pad", position=position, value=value)
    items = due()
    assert list(items) == ["Pad, front", "Oil", "Belt", "Test", "Pad, rear"]
    front = items["Pad, front"]
    assert (front.work, front.status, front.due_on) == (Work.WEAR, Status.OVERDUE, day(-2))
    assert (front.visit_on, front.opens_visit, front.same_visit) == (day(0), True, ("Oil", "Belt"))
    assert (items["Test"].visit_on, items["Test"].same_visit) == (None, ())


def test_the_share_on_time_counts_late_and_undone_services():
    van("A")
    van("B", depot="South")
    oil = plan(every_km=10_000)
    major = plan("Major", every_km=50_000, includes=["Oil"])
    for offset, kind in ((-205, "Oil"), (-95, "Oil"), (-20, "Major")):  # after 9,500, 11,000 and 7,500 km
        serviced(offset, kind)
    kept = on_time(fresh())
    assert (kept.total, kept.total.share) == (Tally(on_time=2, late=1, overdue=1), 0.5)
    assert kept.by_plan == {oil.pk: Tally(2, 1, 1), major.pk: Tally(1, 0, 0)}
    assert on_time(fresh(depot="South")).total == Tally(overdue=1)
    assert on_time(fresh(start=midnight(day(-100), fresh().fleet.zone))).total == Tally(1, 1)


def test_the_first_service_in_an_older_vehicles_log_is_not_judged():
    edit(van(), records_from=day(-100))
    plan(every_km=5_000)
    serviced(-90)
    serviced(-45)
    assert on_time(fresh()).total == Tally(on_time=1, not_judged=1)


def test_planned_visits_repeat_and_a_larger_service_covers_the_smaller():
    vehicle = van()
    oil = plan(every_days=30)
    major = plan("Major", every_days=345, includes=["Oil"])
    serviced(-20)
    selection = fresh()
    today_s = midnight(day(0), selection.fleet.zone).timestamp()
    visits = planned_services(selection, 90)
    assert sorted((round((time - today_s) / 86_400), kind) for _, kind, time in visits.tolist()) == [
        (10, oil.kind_id),
        (45, major.kind_id),
        (75, oil.kind_id),
    ]
    assert next_services(selection) == {vehicle.pk: midnight(day(10), selection.fleet.zone).timestamp()}


def test_a_part_that_wears_out_is_listed_at_its_best_age(person):
    van(age_days=1_000)
    add("components", name="Pump")
    Component.objects.update(planned_cost=100, failure_cost=1_000)
    for offset in (-900, -810, -700, -605, -500, -415, -300, -200, -120, -20):
        add(
            "failures",
            vehicle="A",
            occurred_at=at(offset),
            restored_at=at(offset),
            component="Pump",
            replaced="yes",
        )
    best_age = advise(ComponentLife(fresh(), Component.objects.get())).best.best_age
    pump = due()["Pump"]
    assert (pump.work, pump.point, pump.remaining) == (Work.AGE, best_age, near(best_age - 2_000))
    assert pump.due_on == day(int(best_age / 100) - 20)
    Failure.objects.filter(started_at__gt=midnight(day(-150), UTC)).delete()
    mark_all_stale()
    pump = due()["Pump"]  # now 20,000 km old
    assert (pump.status, pump.due_on) == (Status.DUE, day(int(pump.point / 100) - 200))
    plan(every_days=10, starts_on=day(-10))
    listed = DueList(fresh(vehicle="A"))
    assert [item.name for item in listed] == ["Pump", "Oil"]
    assert [item.name for item in listed.most_pressing(1)] == ["Oil"]
    page = words(person().get("/due/").text)
    assert "Past best age" in page
    assert re.search(r"or past it = \d+ \+ 0 \+ 1 ", page)
