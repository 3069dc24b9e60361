"""Identities that hold for any records."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.features.demo.generator import generate
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.meters.models import SuspectPoint
from fleet.features.readiness.selectors import readiness, readiness_by_vehicle, readiness_series
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import delete_record
from fleet.records.settings import change_settings
from fleet.records.staleness import mark_all_stale
from fleet.results.models import MeterLine, Tile
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from fleet.results.vehicles import off_line_spans
from tests.factories import SYSTEM, add, edit

pytestmark = pytest.mark.postgres

START, NOW = datetime(2025, 1, 1, tzinfo=UTC), datetime(2025, 7, 1, 9, 30, tzinfo=UTC)
CODES = ["A", "B", "C"]


def moment(hours):
    return (START + timedelta(hours=hours)).isoformat()


@st.composite
def rows(draw):
    at, lasting = draw(st.integers(0, 3000)), draw(st.none() | st.integers(0, 900))
    km = draw(st.sampled_from([at * 10, at * 10, 7, 900_000]))
    start, end = moment(at), lasting and moment(at + lasting)
    part = {"component": "Pad", "replaced": draw(st.booleans()), "cost": 10}
    kind, row = draw(
        st.sampled_from(
            [
                ("readings", {"time": start, "odometer_km": km}),
                ("readings", {"time": start[:10], "odometer_km": km, "engine_hours": at / 2}),
                ("failures", {"occurred_at": start, "restored_at": end, "odometer_km": km, **part}),
                ("maintenance", {"started_at": start, "finished_at": end, **part}),
                ("downtime", {"started_at": start, "finished_at": end, "state": "organisational"}),
                ("measurements", {"time": start, "parameter": "Thickness", "value": 18 - at / 300}),
                ("transfers", {"date": start[:10], "depot": "South"}),
                ("meter_changes", {"time": start, "old_km": at * 10, "new_km": 0}),
            ]
        )
    )
    return kind, {"vehicle": draw(st.sampled_from(CODES)), **row}


def add_fleet():
    add("parameters", name="Thickness", component="Pad", nominal=18, limit=4)
    add("vehicles", code="A", depot="North", commissioned_on="2025-01-01", initial_odometer_km=0)
    add("vehicles", code="B", depot="North", retired_on="2025-04-15")
    add("vehicles", code="C", records_from="2025-02-10")


def stored_results():
    return [
        sorted(
            (*key, bytes(data)) for *key, data in Tile.objects.values_list("layer", "page", "block", "data")
        ),
        sorted(
            (*key, bytes(data)) for *key, data in MeterLine.objects.values_list("vehicle", "meter", "data")
        ),
        sorted(SuspectPoint.objects.values_list("vehicle", "meter", "kind", "record_id")),
    ]


@settings(max_examples=12)
@given(
    st.lists(st.tuples(st.sampled_from(["add", "add", "edit", "delete"]), rows()), min_size=8, max_size=16)
)
def test_after_any_writes_the_results_equal_a_rebuild_from_nothing(db, writes):
    with transaction.atomic():
        add_fleet()
        records = []
        for action, (kind, row) in writes:
            try:
                if action == "add" or not records:
                    records.append(add(kind, **row))
                elif action == "edit":
                    edit(records[len(writes) % len(records)], vehicle=row["vehicle"])
                else:
                    delete_record(records.pop(0), SYSTEM)
            except ValidationError:  # a key that is taken
                records = [type(record).objects.get(pk=record.pk) for record in records]
            recompute()
        step_by_step = stored_results()
        for model in (Tile, MeterLine, SuspectPoint):
            model.objects.all().delete()
        mark_all_stale()
        recompute()
        assert stored_results() == step_by_step
        assert not Vehicle.objects.filter(result__error__gt="").exists()
        transaction.set_rollback(True)


def amounts(selection):
    flow, hours = FailureFlow(selection).total(), vars(readiness(selection).hours)
    return np.array([*hours.values(), flow.failures, flow.failures_without_distance, flow.distance or 0])


def test_splitting_a_period_or_the_fleet_changes_no_total(db):
    change_settings(SYSTEM, time_zone="Europe/Kyiv")
    generate(12, 0.6, now=NOW, furnish=False)
    recompute()
    whole = select(SYSTEM, start=START, now=NOW + timedelta(days=45))
    total, hours = amounts(whole), readiness(whole).hours
    assert (total[:6] > 0).all()

    for seconds in np.random.default_rng(1).integers(1, 220 * 86400, 6).tolist():
        cut = START + timedelta(seconds=seconds)
        assert amounts(whole.during(START, cut)) + amounts(whole.during(cut, None)) == pytest.approx(total)
    for step in ("day", "week", "month"):
        edges = whole.edges(step)
        states, flow = readiness_series(whole, edges), FailureFlow(whole).series(edges)
        assert sum(states[row].hours.on_line for row in range(len(states))) == pytest.approx(hours.on_line)
        assert (flow.failures.sum(), np.nansum(flow.distance)) == pytest.approx((total[-3], total[-1]))
    depots = [select(SYSTEM, start=START, now=whole.now, depot=depot.name) for depot in Depot.objects.all()]
    assert sum(map(amounts, depots)) == pytest.approx(total)

    assert readiness_by_vehicle(whole)[1].listed_s.sum() / 3600 == pytest.approx(hours.listed)
    for _, flow in (FailureFlow(whole).by_vehicle(), FailureFlow(whole).by_mileage(7000)):
        assert (flow.failures.sum(), np.nansum(flow.distance)) == pytest.approx((total[-3], total[-1]))
    spans = off_line_spans(whole)
    assert (spans["end"] - spans["start"]).sum() / 3600 == pytest.approx(hours.listed - hours.on_line)
