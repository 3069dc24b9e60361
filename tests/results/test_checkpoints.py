"""A tracker's days are condensed and kept. Neither may change what the records say."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from django.core.exceptions import ValidationError

from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.health.services.merges import merge
from fleet.features.jobs.layers import FAILURES
from fleet.features.jobs.models import Job
from fleet.features.meters.matching import NewReading
from fleet.features.meters.models import ProposedMeterChange, Reading, Source, SuspectPoint
from fleet.features.meters.results import READING_TABLE
from fleet.features.meters.retention import thin_readings
from fleet.features.meters.services import store_reading, store_readings
from fleet.features.meters.tasks import thin_old_readings
from fleet.platform.access import new_origin
from fleet.records.services import delete_record
from fleet.records.settings import change_settings
from fleet.results import result_store
from fleet.results.layers import DAYS, VEHICLES
from fleet.results.meter_lines import meter_line
from fleet.results.models import Checkpoint, MeterLine, Tile, VehicleResult
from fleet.results.rebuild import checkpoints, storing
from fleet.results.rebuild.draining import invalidate_all, recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import import_text, last_run, undo

pytestmark = pytest.mark.postgres

START = datetime(2025, 3, 26, tzinfo=UTC)  # the clocks change on the 30th
STEP, A_DAY = timedelta(minutes=10), 144


@pytest.fixture(autouse=True)
def small_checkpoints(monkeypatch, db):
    monkeypatch.setattr(checkpoints, "LEAST_SPARED", 300)
    change_settings(SYSTEM, time_zone="Europe/Kyiv", infer_idle_days=True)


class Track:
    """A vehicle that drives by fits and starts, and stands at night and on every fifth day."""

    def __init__(self, code, days, seed=0):
        self.vehicle = add("vehicles", code=code, commissioned_on="2020-01-01")
        step, chance = np.arange(days * A_DAY), np.random.default_rng(seed)
        moving = (step % A_DAY > 30) & (step % A_DAY < 110) & (step // A_DAY % 5 != 3)
        moving &= chance.random(len(step)) < 0.8
        self.km = 20_000.37 + np.cumsum(chance.uniform(0, 9, len(step)) * moving)
        self.hours = 900.03 + np.cumsum(moving) / 7

    def readings(self, steps, source="unit", off_km=0.0, late=timedelta()):
        pk = Source.objects.get_or_create(name=source)[0].pk
        return [
            NewReading(self.vehicle.pk, at(step) + late, pk, self.km[step] + off_km, self.hours[step])
            for step in steps
        ]

    def send(self, *arguments, **options):
        store_readings(self.readings(*arguments, **options), new_origin(SYSTEM))


def at(step):
    return START + int(step) * STEP


def stored():
    assert not VehicleResult.objects.exclude(error="").exists()
    found = {}
    for model in (Tile, MeterLine, Checkpoint, SuspectPoint, ProposedMeterChange):
        rows = model.objects.values_list(*(field.attname for field in model._meta.fields[1:]))
        found[model] = sorted(
            repr([bytes(v) if isinstance(v, memoryview) else v for v in row]) for row in rows
        )
    return found


def rebuilt():
    invalidate_all()
    recompute()
    return stored()


def write_something(chance, track, other, clock):
    step, vehicle = int(chance.integers(len(track.km) - 200)), track.vehicle
    own = Reading.objects.filter(vehicle=vehicle, time__gte=at(step)).order_by("time", "source")
    reading, job = own.first() or Reading.objects.first(), Job.objects.order_by("pk").last()
    time, km = (at(step) + STEP / 3).isoformat(), track.km[step]
    match chance.integers(14):
        case 0:
            track.send([*range(step, step + int(chance.integers(200))), len(track.km) - 1])
        case 1:
            track.send(range(step, step + 200), "second", off_km=3, late=STEP / 2)
        case 2:
            store_reading(track.readings([step], off_km=5000, late=STEP / 4)[0], new_origin(SYSTEM).pk)
        case 3:
            track.send(range(step, step + int(chance.integers(200))), off_km=-9000, late=STEP / 5)
        case 4:
            edit(reading, odometer_km=float(chance.choice([0, km + 0.5, km * 10])))
        case 5:
            edit(reading, time=(at(chance.integers(len(track.km))) + STEP / 7).isoformat())
        case 6:
            edit(reading, vehicle=other.vehicle.code)
        case 7:
            edit(reading, odometer_review=str(chance.choice(["void", "accepted"])))
        case 8:
            for each in own[:3]:
                delete_record(each, SYSTEM)
        case 9:
            add("failures", vehicle=vehicle.code, occurred_at=time[: chance.choice([10, 99])], odometer_km=km)
        case 10 if job:
            delete_record(job, SYSTEM)
        case 11:
            add("meter_changes", vehicle=vehicle.code, time=time, old_km=km, new_km=km - 100)
        case 12:
            add("readings", vehicle=vehicle.code, time=time[:10], odometer_km=km, source="fuel card")
        case _:
            clock[0] += timedelta(hours=9)


@pytest.mark.parametrize("seed", range(3))
def test_any_order_of_late_edited_and_deleted_records_gives_a_full_recompute(seed, monkeypatch):
    chance, tracks = np.random.default_rng(seed), [Track("A", 9, seed), Track("B", 9, seed)]
    clock = [at(7 * A_DAY + 50)]  # so that some readings are still to come
    monkeypatch.setattr("django.utils.timezone.now", lambda: clock[0])
    tracks[0].send(step for step in range(9 * A_DAY) if step // 100 % 4 != 2)
    tracks[1].send(range(2 * A_DAY + 40))  # just too few to be condensed
    recompute()
    assert set(Checkpoint.objects.values_list("vehicle__code", flat=True)) == {"A"}
    resumed = 0
    for _ in range(4):
        before = set(Checkpoint.objects.values_list("pk", "start_s"))
        for _ in range(6):
            with suppress(ValidationError):  # a key that is taken
                write_something(chance, *tracks[:: chance.choice([1, 1, 1, -1])], clock)
            if chance.random() < 0.7:
                recompute()
        recompute()
        resumed += 0 < len(before & set(Checkpoint.objects.values_list("pk", "start_s"))) < len(before)
        assert stored() == rebuilt()
    assert resumed >= 3


def test_a_record_has_only_its_own_day_read_again(monkeypatch):
    track, read = Track("A", 12), []
    track.send(step for step in range(12 * A_DAY - 40) if step != 200)
    recompute()
    for name in ("fetch", "fetch_between"):
        fetch = getattr(READING_TABLE, name)
        monkeypatch.setattr(READING_TABLE, name, lambda *each, f=fetch: read.append(f(*each)) or read[-1])

    def days_read():
        read.clear()
        recompute()
        return round(sum(map(len, read)) / A_DAY)

    track.send([12 * A_DAY - 40])
    assert days_read() == 1
    track.send([200, 12 * A_DAY - 39])
    assert days_read() == 2
    add("failures", vehicle="A", occurred_at=at(500).isoformat())
    assert days_read() == 1
    change_settings(SYSTEM, time_zone="UTC")
    assert days_read() == 12


def test_imports_and_merges_reach_the_checkpoints(tmp_path):
    kept, duplicate = Track("A", 6), Track("B", 6)
    kept.send(range(4 * A_DAY))
    duplicate.send(range(3 * A_DAY + 9, 6 * A_DAY), "other")
    rows = [f"A,{(at(step) + STEP / 2).isoformat()},{kept.km[step] + 900},unit" for step in (300, 70)]
    last = rebuilt()
    for write in (
        lambda: import_text(tmp_path, "readings", "\n".join(["vehicle,time,odometer_km,source", *rows])),
        lambda: undo(last_run()),
        lambda: merge(duplicate=duplicate.vehicle, kept=kept.vehicle, actor=SYSTEM),
    ):
        write()
        recompute()
        assert last != stored() == (last := rebuilt())
    assert set(Checkpoint.objects.values_list("vehicle", flat=True)) == {kept.vehicle.pk}


def test_a_failed_recompute_forgets_no_late_reading(monkeypatch):
    track = Track("A", 6)
    track.send(range(5 * A_DAY))
    recompute()
    track.send([60], off_km=7000, late=STEP / 2)
    with monkeypatch.context() as patch:
        patch.setattr(storing, "history_of", lambda *_: 1 / 0)
        recompute()
    track.send([5 * A_DAY])
    recompute()
    assert SuspectPoint.objects.count() == 1


def figures(vehicle):
    """Each day's distance and hours, each job's place, and the recent usage; and what is doubted."""
    values = [result_store.read(layer, None, vehicle.pk)["value"].ravel() for layer in DAYS.values()]
    values += [result_store.read(FAILURES, None, vehicle.pk)[meter] for meter in DAYS]
    values += [result_store.read(VEHICLES, None, vehicle.pk)[meter]["daily_usage"] for meter in DAYS]
    doubted = sorted(SuspectPoint.objects.values_list("meter", "kind", "record_id"))
    return (
        np.concatenate(values).tolist(),
        doubted,
        list(ProposedMeterChange.objects.values_list("time", "points")),
    )


def faulty_track(fault, days=10):
    track = Track("A", days)
    steps = np.arange(len(track.km))
    if fault == "strays":
        track.km[np.random.default_rng(1).random(len(steps)) < 0.02] *= 3
    elif fault == "two days of zeros":
        track.km[400:700] = 0
    elif fault == "a day too high":
        track.km[350:500] += 40_000
    elif fault == "restart":
        track.km[780:] -= track.km[780] - 0.3
    elif fault == "a step":
        track.km[690:] += 800
    elif fault == "second source":
        track.send(steps[:-9], "second", off_km=3)
    elif fault == "fuel card":
        for step in steps[50::200]:
            add("readings", vehicle="A", time=at(step).date().isoformat(), odometer_km=track.km[step] + 0.1)
    track.send(steps)
    add("failures", vehicle="A", occurred_at=(at(200) + STEP / 3).isoformat())
    add("failures", vehicle="A", occurred_at=at(930).date().isoformat(), odometer_km=track.km[930] + 0.01)
    add("failures", vehicle="A", occurred_at=at(1080).isoformat(), odometer_km=track.km[1080] + 60)
    return track


FAULTS = [
    "none",
    "strays",
    "two days of zeros",
    "a day too high",
    "restart",
    "a step",
    "second source",
    "fuel card",
]


@pytest.mark.parametrize("fault", FAULTS)
def test_condensing_changes_no_figure(fault, monkeypatch):
    monkeypatch.setattr("fleet.features.meters.results.RECENT_DAYS", 2.6)
    monkeypatch.setattr("reliability_core.operations.line.RECENT_DAYS", 2.6)
    vehicle = faulty_track(fault).vehicle

    def all_figures():
        rebuilt()
        values, *doubts = figures(vehicle)
        within_days = FailureFlow(select(SYSTEM, start=at(70) + STEP / 2, end=at(1222))).total().distance
        return [*values, within_days], doubts, len(meter_line(vehicle.pk, "km"))

    values, doubts, points = all_figures()
    monkeypatch.setattr(checkpoints, "LEAST_SPARED", 10**9)
    whole_values, whole_doubts, all_points = all_figures()
    assert (values, doubts) == (pytest.approx(whole_values, abs=1e-6, nan_ok=True), whole_doubts)
    assert points < all_points / 2
    assert not Checkpoint.objects.exists()


@pytest.mark.parametrize("fault", ["strays", "two days of zeros", "second source"])
def test_retention_thins_old_days_and_changes_no_figure(fault, monkeypatch, settings):
    monkeypatch.setattr("django.utils.timezone.now", lambda: at(10 * A_DAY))
    vehicle = faulty_track(fault).vehicle
    corrected = Reading.objects.filter(time=at(60)).first()
    edit(corrected, odometer_km=corrected.odometer_km + 0.001)
    recompute()
    recent = Reading.objects.filter(time__gte=datetime(2025, 4, 1, tzinfo=ZoneInfo("Europe/Kyiv")))
    (values, *doubts), count, recent_count = figures(vehicle), Reading.objects.count(), recent.count()
    thin_old_readings()
    assert Reading.objects.count() == count

    settings.FLEET_THIN_READINGS_AFTER_DAYS = 4
    thin_old_readings()
    recompute()
    assert Reading.objects.count() - recent_count < 0.7 * (count - recent_count)
    assert recent.count() == recent_count
    assert Reading.objects.filter(pk=corrected.pk).exists()
    assert figures(vehicle) == (pytest.approx(values, abs=1e-9, nan_ok=True), *doubts)
    assert thin_readings(4, at(10 * A_DAY)) == 0
    assert stored() == rebuilt()


def test_thinned_readings_may_be_imported_again_and_either_import_undone(tmp_path):
    track = Track("A", 10)
    rows = (f"A,{at(step).isoformat()},{km},unit" for step, km in enumerate(track.km))
    text = "\n".join(["vehicle,time,odometer_km,source", *rows])
    import_text(tmp_path, "readings", text)
    first, _all = last_run(), rebuilt()
    expected = pytest.approx(figures(track.vehicle)[0], abs=1e-9, nan_ok=True)
    thinned = thin_readings(4, at(10 * A_DAY))
    assert import_text(tmp_path, "readings", text) == {"added": thinned, "repeated": len(track.km) - thinned}
    for write in (recompute, lambda: undo(last_run())):
        write()
        recompute()
        assert (figures(track.vehicle)[0], stored()) == (expected, rebuilt())
    undo(first)
    recompute()
    assert not Reading.objects.exists()
    assert not Checkpoint.objects.exists()
