"""The checks of the fleet and of each depot."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from fleet.features.alerts.findings import CheckContext, Finding
from fleet.features.alerts.targets import TargetIndex
from fleet.features.failure_flow.caveats import flow_caveats
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.jobs.models import System
from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.selectors import readiness
from fleet.platform.times import midnight
from fleet.results.layers import METERS
from fleet.results.selection import BY_SHIFTS, Selection
from fleet.results.vehicles import vehicle_summaries
from reliability_core.decisions.comparisons import Tally
from reliability_core.decisions.surges import surge
from reliability_core.operations.arrays import DAY_S, Integers

RECENT_DAYS = 28
USUAL_DAYS = 365
METER_LAG_DAYS = 7
METERED_SHARE = 0.8


def readiness_under_target(context: CheckContext) -> Iterator[Finding]:
    index, first_day = TargetIndex(), context.today - timedelta(days=context.rules.readiness_days)
    for depot_id, selection in context.groups(first_day):
        if not any(targets := index.of(selection.depot_ids)):
            continue
        selection = replace(selection, clock=context.rules.clock)
        reached = readiness(selection)
        for figure, target in targets._asdict().items():
            value = getattr(reached, figure)
            if target and value is not None and round(value, 3) < target:  # as it is shown
                facts = {"figure": figure, "value": value, "target": target}
                facts |= {"clock": BY_SHIFTS} if selection.clock == BY_SHIFTS else {}
                facts["caveats"] = readiness_caveats(selection, reached, with_idle=figure == "alpha_b")
                facts |= context.group_facts(depot_id, first_day)
                yield Finding(f"{depot_id or 'fleet'}:{figure}", facts, depot_id=depot_id)


def failure_surges(context: CheckContext) -> Iterator[Finding]:
    first_day = context.today - timedelta(days=RECENT_DAYS)
    usual_from = midnight(first_day - timedelta(days=USUAL_DAYS), context.selection.fleet.zone)
    groups = list(context.groups(first_day))
    for depot_id, selection in groups:
        meter = _meter_up_to_date(selection, context)
        selection = replace(selection, meter=meter or selection.meter)
        recent, usual = FailureFlow(selection), FailureFlow(selection.during(usual_from, selection.start))
        vehicle_ids = np.union1d(recent.stays.vehicles, usual.stays.vehicles)
        now, before = (_tally(flow, vehicle_ids, by_meter=bool(meter)) for flow in (recent, usual))
        if found := surge(now, before, groups=len(groups)):
            facts = {
                "failures": int(now.count),
                "expected": found.expected,
                "meter": meter,
                "caveats": flow_caveats(recent, by_time=not meter),
                **_leading_system(recent, usual, now.exposure / before.exposure, meter),
                **context.group_facts(depot_id, first_day),
            }
            yield Finding(str(depot_id or "fleet"), facts, depot_id=depot_id, raises=found.is_sure)


def _meter_up_to_date(selection: Selection, context: CheckContext) -> str | None:
    """Where meters are read only in the shop, recent distance is known mostly for vehicles that failed."""
    chosen = selection.depot_ids
    here = [pk for pk, depot_id in context.depot_of.items() if chosen is None or depot_id in chosen]
    vehicles = vehicle_summaries()
    vehicles = vehicles.compress(np.isin(vehicles["vehicle"], here))
    for meter in METERS:
        current = vehicles[meter]["last_at"] >= selection.to_s - METER_LAG_DAYS * DAY_S
        if len(current) and current.mean() >= METERED_SHARE:
            return meter
    return None


def _tally(flow: FailureFlow, vehicle_ids: Integers, *, by_meter: bool) -> Tally:
    listed_ids, table = flow.by_vehicle()
    tally, rows = Tally(*np.zeros((2, len(vehicle_ids)))), np.searchsorted(vehicle_ids, listed_ids)
    tally.counts[rows] = table.failures + (0 if by_meter else table.failures_without_distance)
    tally.exposures[rows] = np.nan_to_num(table.distance if by_meter else table.vehicle_years)
    return tally


def _leading_system(
    recent: FailureFlow, usual: FailureFlow, scale: float, meter: str | None
) -> dict[str, Any]:
    """The system with the most failures beyond its usual number."""
    causes = [
        flow.failures["cause"][flow.failures[f"has_{meter}"] if meter else slice(None)]
        for flow in (recent, usual)
    ]
    size = max(own.max(initial=0) for own in causes) + 1
    now, before = (np.bincount(own, minlength=size) for own in causes)
    leading = int(np.argmax(now - before * scale))
    name = System.objects.filter(pk=leading).values_list("name", flat=True).first()
    return {"system": name, "system_failures": int(now[leading])}
