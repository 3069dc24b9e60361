"""One record: its values, where it came from and each change since."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fleet.features.history.views.listing import ACTION_TONES
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.origins import Origin
from fleet.records.history import restorable, visible_changes
from fleet.records.kinds import KINDS, vehicle_id_of
from fleet.records.models import Change
from fleet.records.rows import to_row
from fleet.records.services import undo_change
from fleet.ui import kit
from fleet.ui.history import differences, kind_label, record_label

MAX_CHANGES = 200


@requires(Permission.READ)
def record_history(request: FleetRequest, kind: str, pk: int) -> HttpResponse:
    actor, units = request.actor, kit.units_of(request)
    record = KINDS[kind].visible_to(actor).filter(pk=pk).first() if kind in KINDS else None
    changes = visible_changes(actor).filter(kind=kind, record_id=pk).select_related("origin__import_run")
    latest = list(changes.order_by("-pk")[:MAX_CHANGES])
    if record is None and not latest:
        raise Http404
    row = to_row(record, request.fleet.zone) if record else latest[0].after or latest[0].before or {}
    entries = [
        _entry(request, change.origin, change.action, differences(kind, change.before, change.after, units))
        for change in latest
    ]
    if record and record.origin and not changes.filter(action__in=["added", "restored"]).exists():
        entries.append(_entry(request, record.origin, Change.Action.ADDED, []))
    label = record_label(kind, row, units)
    context = {
        "title": f"{kind_label(kind)}: {label}" if label else kind_label(kind),
        "crumbs": [(_("History"), reverse("history"))],
        "actions": _actions(request, kind, record) if record else [],
        "values": record
        and kit.Facts([(each.label, each.after) for each in differences(kind, None, row, units)]),
        "entries": entries,
        "restorable": restorable(actor, kind, pk),
        "cut_short": len(latest) == MAX_CHANGES,
    }
    return render(request, "history/record.html", context)


@requires(Permission.MANAGE)
@require_POST
def restore(request: FleetRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(visible_changes(request.actor), pk=pk)
    try:
        undo_change(change, request.actor)
    except ValidationError as error:
        messages.error(request, _("It cannot be restored. %(why)s") % {"why": " ".join(error.messages)})
    else:
        messages.success(request, _("The record is back as it was."))
    return redirect("record-history", change.kind, change.record_id)


def _entry(request: FleetRequest, origin: Origin, action: str, found: list[Any]) -> dict[str, Any]:
    return {
        "origin": origin,
        "action": dict(Change.Action.choices).get(action, action),
        "tone": ACTION_TONES.get(action, "info"),
        "differences": found,
        "has_before": action not in (Change.Action.ADDED, Change.Action.RESTORED),
        "has_after": action != Change.Action.DELETED,
        "import_url": origin.import_run_id
        and kit.url_for(request.actor, "import-detail", origin.import_run_id),
    }


def _actions(request: FleetRequest, kind: str, record: Any) -> list[tuple[str, str]]:
    actions = []
    if KINDS[kind].may_enter(request.actor):
        actions.append(
            (_("Edit"), reverse(f"admin:fleet_{record._meta.model_name}_change", args=[record.pk]))
        )
    if KINDS[kind].takes_attachments:
        actions.append((_("Attachments"), reverse("attachment-list", args=[kind, record.pk])))
    if vehicle_id := vehicle_id_of(record):
        actions.append((_("Vehicle's page"), kit.url_for(request.actor, "vehicle-detail", vehicle_id)))
    return actions
