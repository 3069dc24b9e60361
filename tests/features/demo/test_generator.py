from collections import Counter, defaultdict
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from scipy import stats

from fleet.features.demo import generator
from fleet.features.demo.generator import catch_up, generate
from fleet.features.demo.laws import PARTS
from fleet.features.demo.roster import BAD_VEHICLE, UNLUCKY_VEHICLE, World, member
from fleet.features.demo.simulation import calendar, simulate
from fleet.features.demo.visitor import visitor_path
from fleet.features.jobs.models import Failure
from fleet.features.meters.models import Reading
from fleet.features.planning.selectors.on_time import on_time
from fleet.platform.models.people import User
from fleet.platform.models.settings import FleetSettings
from fleet.records.kinds import KINDS
from fleet.records.rows import to_row
from fleet.records.validation import check_values
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add, edit

NOW = datetime(2026, 3, 10, 11, 30, tzinfo=UTC)
LATER = NOW + timedelta(days=25)
SMALL = {"size": 10, "years": 0.3}


def stored_rows():
    return {
        name: sorted(str(to_row(record, UTC)) for record in kind.records()) for name, kind in KINDS.items()
    }


def rows_after(*steps):
    with transaction.atomic():
        for step in steps:
            step()
        rows = stored_rows()
        transaction.set_rollback(True)
    return rows


def test_every_kind_of_record_is_there_and_valid(db):
    generate(**SMALL, now=NOW)
    for kind in KINDS.values():
        assert kind.model.objects.exists(), kind.name
        for record in kind.records():
            check_values(record, record.lines.all() if kind.line_model else ())
    assert FleetSettings.load().simulated
    assert Reading.objects.latest("time").time.date() == NOW.date()
    assert Failure.objects.filter(finished_at=None).exists()
    assert not Failure.objects.filter(finished_at__gt=NOW).exists()


def test_a_killed_run_goes_on_to_the_same_fleet(db, monkeypatch):
    whole = rows_after(lambda: generate(**SMALL, now=NOW))
    assert whole != rows_after(lambda: generate(**SMALL, seed=2, now=NOW))

    def die(done, size):
        raise KeyboardInterrupt

    monkeypatch.setattr(generator, "CHUNK_VEHICLE_DAYS", 400)
    with pytest.raises(KeyboardInterrupt):
        generate(**SMALL, now=NOW, progress=die)
    assert len(stored_rows()["vehicles"]) == 3
    generate(**SMALL, now=NOW + timedelta(hours=1))
    assert stored_rows() == whole


def test_catching_up_in_steps_or_at_once_gives_the_same_history(db):
    generate(**SMALL, now=NOW)
    was_open = list(Failure.objects.filter(finished_at=None).values_list("pk", flat=True))
    in_steps = rows_after(lambda: catch_up(NOW + timedelta(days=3)), lambda: catch_up(LATER))
    generate(**SMALL, now=LATER)
    assert stored_rows() == in_steps
    assert Reading.objects.latest("time").time.date() == LATER.date()
    assert not Failure.objects.filter(pk__in=was_open, finished_at=None).exists()


def test_catching_up_keeps_what_a_visitor_changed(db):
    generate(**SMALL, now=NOW)
    repair = edit(Failure.objects.filter(finished_at=None).first(), restored_at=NOW)
    edit(repair.vehicle, code="Mine")
    catch_up(LATER)
    assert Failure.objects.get(pk=repair.pk).finished_at == NOW
    assert Reading.objects.filter(vehicle__code="Mine", time__date=LATER.date()).exists()


def test_real_records_are_never_mixed_with_simulated_ones(db):
    add("vehicles", code="Real")
    with pytest.raises(ValidationError, match="has records"):
        generate(**SMALL)
    assert not FleetSettings.load().simulated


@pytest.fixture(scope="module")
def histories():
    world = World(1, 3, date(2026, 3, 10), ZoneInfo("Europe/Kyiv"))
    days = calendar(world, NOW)
    members = [member(world, number) for number in range(200)]
    return {each: simulate(world, each, days) for each in members}


def test_a_vehicle_is_never_in_two_stops_at_once(histories):
    for history in histories.values():
        assert all(first.end_s <= second.start_s for first, second in pairwise(history.stops))


@pytest.mark.parametrize("component", ["Water pump", "Tyre", "NOx sensor", "Hydraulic hose"])
def test_the_recorded_lives_follow_the_exported_law(histories, component):
    lives = defaultdict(list)
    for each, history in histories.items():
        if each.meter_change:
            continue
        fitted_at = {}
        for stop in history.stops:
            for line in stop.lines:
                if line.component == component:
                    if line.position in fitted_at:
                        lives[stop.kind == "failures"].append(stop.shown - fitted_at[line.position])
                    fitted_at[line.position] = stop.shown
        lives[False] += [max(0, history.readings[-1][1] - shown) for shown in fitted_at.values()]
    shape, scale = next(part.life for part in PARTS if part.name == component)
    # Under the true law, the failures are as many as the hazard that was run, at low ages as at all ages.
    for cut in (0.7 * scale, np.inf):
        expected = np.sum((np.minimum(lives[True] + lives[False], cut) / scale) ** shape)
        low, high = stats.poisson.interval(0.999, expected)
        assert 0 < low <= np.sum(np.array(lives[True]) <= cut) <= high


def test_the_bad_vehicle_stands_out_and_the_unlucky_one_only_seems_to(histories):
    failures, distance = Counter(), {}
    for each, history in histories.items():
        if each.model.name == "Citiline 12":
            failures[each.code] = sum(x.kind == "failures" and x.counts_as_failure for x in history.stops)
            distance[each.code] = history.readings[-1][1] - history.readings[0][1]
    rate = failures.total() / sum(distance.values())
    chance = {code: stats.poisson.sf(failures[code] - 1, rate * distance[code]) for code in distance}
    assert chance[BAD_VEHICLE] < 1e-8
    assert chance[UNLUCKY_VEHICLE] > 0.05 / len(distance)
    assert failures[UNLUCKY_VEHICLE] / distance[UNLUCKY_VEHICLE] > 2 * rate


def test_only_the_printed_link_of_a_demo_lets_a_visitor_in(db, client, settings):
    generate(size=1, years=0.1)
    client.get(visitor_path())
    assert "_auth_user_id" not in client.session
    settings.FLEET_DEMO = True
    client.get("/demo/guess/")
    assert "_auth_user_id" not in client.session
    assert client.get(visitor_path()).url == "/"
    assert not User.objects.get(pk=client.session["_auth_user_id"]).has_usable_password()


def test_most_services_are_on_time_and_something_is_overdue(db):
    generate(size=10, years=1)
    recompute()
    total = on_time(select(SYSTEM)).total
    assert total.share > 0.6
    assert total.overdue >= 1
