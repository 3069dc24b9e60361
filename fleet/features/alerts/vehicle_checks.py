"""The checks of single vehicles."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from django.db.models import Max

from fleet.features.alerts.findings import CheckContext, Finding
from fleet.features.defects.selectors import holding
from fleet.features.health.selectors.dates import CLOCK_ERROR
from fleet.features.planning.selectors.due import DueList, Work, part_label
from fleet.features.planning.selectors.service_plans import next_services
from fleet.features.prognostics.selectors.health import SignalHealth
from fleet.features.prognostics.wording import facts_of
from fleet.features.readiness.selectors import states_now
from fleet.features.telematics.models.fault_codes import FaultSighting
from fleet.features.telematics.selectors import ACTIVE_FOR, last_heard, watched_codes
from fleet.features.trends.selectors.repeat_repairs import RepeatRepairs
from fleet.features.wear.selectors.residual_life import ResidualLives
from fleet.platform.access import Actor
from fleet.platform.models.vehicles import Vehicle
from fleet.results.calendar import time_of
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.states import State

WEAR_MARGIN_DAYS = 14  # a forecast must pass the next check by so much to clear its alert
WEAR_RECENT_DAYS = 180
REPEAT_RECENT_DAYS = 14
SILENCE_RECENT_DAYS = 30
SIGNAL_RECENT_DAYS = 30


def wear_before_next_check(context: CheckContext) -> Iterator[Finding]:
    selection = context.selection
    lives, now_s = ResidualLives(selection, any_meter=True, or_days=True), selection.now.timestamp()
    planned = {pk: due_s for pk, due_s in next_services(selection).items() if due_s > now_s}
    assumed_s = now_s + context.rules.next_check_days * DAY_S
    check_s = np.array([planned.get(pk, assumed_s) for pk in lives.rows["vehicle"].tolist()])
    due_s = np.where(lives.remaining <= 0, -np.inf, lives.due_s)
    recorded_s = np.fmax(lives.rows["last_point_at"], lives.rows["measured_at"])
    raises = (due_s < check_s) & (recorded_s > now_s - WEAR_RECENT_DAYS * DAY_S)
    near = np.flatnonzero(due_s < check_s + WEAR_MARGIN_DAYS * DAY_S)
    for index, life in zip(near, lives.pick(near), strict=True):
        parameter = life.parameter
        facts = {
            "part": part_label(parameter.name, life.position),
            "measured": life.value,
            "limit": parameter.limit,
            "unit": parameter.unit,
            "measured_on": str(life.measured_at.date()),
            "at_limit": life.used_fraction >= 1,
            "meter": life.meter,
            "remaining": round(life.remaining or 0),
            "due_on": life.due_on and str(life.due_on),
            "check_on": str(time_of(check_s[index], selection.fleet.zone).date()),
            "check_is_planned": life.vehicle_id in planned,
        }
        key = f"{life.vehicle_id}:{parameter.pk}:{life.position_id}"
        yield Finding(key, facts, life.vehicle_id, raises=bool(raises[index]))


def overdue_services(context: CheckContext) -> Iterator[Finding]:
    due = DueList(context.selection, 0, Work.SERVICE, parts=False)
    within_larger = due.services.overdue_within_larger()
    for item in due.overdue():
        if (item.vehicle_id, item.subject_id) in within_larger:
            continue
        by_meter = item.due_by == item.meter and item.remaining is not None
        facts = {
            "service": item.name,
            "due_on": item.due_on and str(item.due_on),
            "meter": item.meter,
            "past": round(-(item.remaining or 0)) if by_meter else None,
        }
        yield Finding(f"{item.vehicle_id}:{item.key}", facts, item.vehicle_id, raises=not item.in_progress)


def repeat_repairs(context: CheckContext) -> Iterator[Finding]:
    selection = context.selection
    for repeat in RepeatRepairs(selection.during(selection.now - timedelta(days=REPEAT_RECENT_DAYS), None)):
        facts = {
            "part": part_label(repeat.component, repeat.position),
            "failed_on": str(repeat.occurred_at.date()),
            "earlier_on": str(repeat.earlier_at.date()),
        }
        yield Finding(f"{repeat.job_id}:{repeat.component_id}", facts, repeat.vehicle_id)


def watched_fault_codes(context: CheckContext) -> Iterator[Finding]:
    selection = context.selection
    for code in watched_codes(Actor.system(), selection.now):
        seen_at = code.last_seen_at
        if seen_at > (latest := selection.now + CLOCK_ERROR):  # a wrong clock would keep it open for years
            sightings = FaultSighting.objects.filter(
                vehicle=code.vehicle_id, code=code.code, time__range=(selection.now - ACTIVE_FOR, latest)
            )
            if (seen_at := sightings.aggregate(last=Max("time"))["last"]) is None:
                continue
        facts = {
            "code": code.code,
            "description": code.description,
            "reports": code.count,
            "seen_on": str(seen_at.astimezone(selection.fleet.zone).date()),
        }
        yield Finding(str(code.pk), facts, code.vehicle_id)


def severe_defects(context: CheckContext) -> Iterator[Finding]:
    for defect in holding(context.selection.now):
        reported_on = defect.reported_at.astimezone(context.selection.fleet.zone).date()
        facts = {"defect": defect.pk, "description": str(defect.summary), "reported_on": str(reported_on)}
        yield Finding(f"{defect.vehicle_id}:{defect.pk}", facts, defect.vehicle_id)


def abnormal_signals(context: CheckContext) -> Iterator[Finding]:
    """One alert lasts from the first drift until the signal is back, or its part is replaced."""
    health = SignalHealth(context.selection)
    rows, now_s = health.rows, context.selection.now.timestamp()
    raises = rows["lasting"] & (rows["sampled_s"] > now_s - SIGNAL_RECENT_DAYS * DAY_S)
    found = np.flatnonzero(rows["lasting"] | rows["lingering"])
    for index, each in zip(found, health.pick(found), strict=True):
        key = f"{each.vehicle_id}:{each.signal.pk}:{each.replaced_on or ''}"
        yield Finding(key, facts_of(each), each.vehicle_id, raises=bool(raises[index]))


def silent_trackers(context: CheckContext) -> Iterator[Finding]:
    """A vehicle that is off the line may well have its battery disconnected, so it raises none."""
    selection = context.selection
    silent_before = selection.now - timedelta(hours=context.rules.silent_hours)
    vehicle_ids, states = states_now(selection)
    working = set(vehicle_ids[np.isin(states, [State.ON_LINE, State.INFERRED_IDLE])].tolist())
    for pk, heard_at in last_heard(Vehicle.objects.all(), selection.now).items():
        if heard_at < silent_before:
            is_recent = heard_at > silent_before - timedelta(days=SILENCE_RECENT_DAYS)
            facts = {"heard_at": heard_at.astimezone(selection.fleet.zone).isoformat(timespec="seconds")}
            yield Finding(str(pk), facts, pk, raises=is_recent and pk in working)
