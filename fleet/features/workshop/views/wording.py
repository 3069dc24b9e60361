"""How the workshop's pages say why a vehicle is off the line, and until when."""

from datetime import datetime

from django.contrib import messages
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.jobs.stages import STAGE_LABELS
from fleet.features.workshop.selectors.release_board import OffLine, OpenStop, holds_at, stops_of
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import start_of
from fleet.ui import kit
from fleet.ui.states import STATE_STYLES
from reliability_core.operations.states import State
from reliability_core.shop.stages import Stage


def expected_back(row: OffLine, now: datetime, units: kit.Units) -> str | None:
    if row.expected_back_at is None:
        return None
    wording = _("about %s") if row.estimated else _("was due %s") if row.expected_back_at < now else "%s"
    return wording % kit.format_value(row.expected_back_at, "datetime", units)


def stage_hours(hours: dict[Stage, float]) -> str:
    """Empty for a job without stages."""
    if not any(hours):
        return ""
    text = _("%(stage)s %(hours)s h")
    return " · ".join(
        text
        % {"stage": STAGE_LABELS[stage], "hours": kit.format_value(value, "number", kit.Units(), digits=1)}
        for stage, value in hours.items()
    )


def stop_text(stop: OpenStop) -> str:
    label = str(STATE_STYLES[stop.state].label)
    return f"{label} ({start_of(stop.why)})" if stop.why else label


def say_state(request: FleetRequest, vehicle: Vehicle, done: object = "", *, frees: bool = False) -> None:
    """After an entry: where the vehicle is now. After one that `frees` it, also what still holds it."""
    stops = stops_of(vehicle.pk)
    state = STATE_STYLES[stops[0].state if stops else State.ON_LINE].label
    text = _("%(done)s %(vehicle)s is now: %(state)s.") % {"done": done, "vehicle": vehicle, "state": state}
    messages.success(request, text.strip())
    if not frees:
        return
    holds = holds_at(timezone.now(), vehicle.pk).get(vehicle.pk, ())
    reasons = [
        *map(stop_text, stops),
        *(_("Do not release (%(why)s)") % {"why": start_of(hold.why)} for hold in holds),
    ]
    if reasons:
        text = _("%(vehicle)s cannot go out yet. It is still held by: %(reasons)s.")
        messages.warning(request, text % {"vehicle": vehicle, "reasons": "; ".join(reasons)})
