"""The release board, and marking a vehicle idle or back."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fleet.features.jobs.models import Downtime
from fleet.features.planning.views.due import vehicle_link
from fleet.features.workshop.forms.fields import VehicleField
from fleet.features.workshop.selectors.release_board import STATES, Board, OffLine, release_board, state_of
from fleet.features.workshop.services import mark_back, mark_idle
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.addresses import safe_next_url
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.ui import kit
from fleet.ui.kit.forms import MomentField, SuggestingInput
from fleet.ui.states import STATE_STYLES
from fleet.ui.submissions.questions import Questions
from reliability_core.operations.states import State

_USUAL_REASONS = (_("No driver"), _("No order"), _("No fuel"), _("Held in reserve"), _("Waiting for a bay"))
_OFF_LINE_ROWS = 200
_PRINT_SIZES = {"smallest": 52, "smaller": 16}  # above so many rows, to keep a printout on one page


class IdleForm(Questions, forms.Form):
    vehicle = VehicleField()
    state = forms.ChoiceField(
        label=_("It is"),
        required=False,
        choices=[
            (state.name.lower(), STATE_STYLES[state].label)
            for state in (State.ORGANISATIONAL, State.ORG_TECHNICAL)
        ],
    )
    reason = forms.CharField(label=_("Reason"), required=False, max_length=1000, widget=SuggestingInput)
    expected_back_at = MomentField(_("Expected back"), past=False)

    def __init__(self, request: FleetRequest, data: Any = None) -> None:
        super().__init__(data)
        fields: Any = self.fields
        fields["vehicle"].actor, fields["reason"].widget.suggestions = request.actor, _USUAL_REASONS

    def clean(self) -> None:
        if not self.errors:
            vehicle, back = self.cleaned_data["vehicle"], self.cleaned_data["expected_back_at"]
            self.question_record(Downtime(vehicle=vehicle, started_at=timezone.now(), expected_back_at=back))


@requires(Permission.READ)
def board(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request, without=["period", "meter"])
    now = release_board(filters.selection)
    off_line = kit.Table(
        "off-line",
        _("Off the line"),
        off_line_columns(request, depots=len(now.depots) > 1),
        now.off_line,
        page_size=_OFF_LINE_ROWS,
        empty=_("No vehicle is off the line."),
    )
    if any(each.estimated for each in now.off_line):
        off_line.note = _(
            "“About” is the usual length of the past year's like jobs, where nobody has given a time."
        )
    rows = len(now.off_line) + len(now.depots)
    context = {
        "title": _("Release board"),
        "print_size": next((size for size, least in _PRINT_SIZES.items() if rows > least), ""),
        "filters": filters,
        "now": filters.selection.now,
        "listed": now.counts["listed"],
        "counts": [(STATE_STYLES[state], now.counts[state.name.lower()]) for state in STATES],
        "content": [*map(kit.Notice, now.missing), _depot_table(now, filters), off_line],
        "on_line": _on_line_table(request, now),
        "form": IdleForm(request),
    }
    return kit.render_page(request, "workshop/board.html", context)


def _depot_table(now: Board, filters: kit.Filters) -> kit.Table | None:
    if len(now.depots) < 2:
        return None
    columns = [
        kit.Column(
            "depot",
            _("Depot"),
            missing=_("No depot"),
            link=lambda row: filters.url("release-board", depot=row["depot"]),
        ),
        *(kit.Column(state.name.lower(), STATE_STYLES[state].label, "integer") for state in STATES),
        kit.Column("listed", _("In all"), "integer"),
    ]
    rows = [{"depot": name, **counts} for name, counts in now.depots.items()]
    return kit.Table("depots", _("By depot"), columns, rows, page_size=None)


def off_line_columns(request: FleetRequest, *, depots: bool) -> list[kit.Column]:
    def expected(row: OffLine) -> str | None:
        if row.expected_back_at is None:
            return None
        wording = _("about %s") if row.estimated else _("was due %s") if row.expected_back_at < now else "%s"
        return wording % kit.format_value(row.expected_back_at, "datetime", units)

    now, units, link = timezone.now(), kit.units_of(request), vehicle_link(request)
    since = kit.Column("since", _("Since"), "datetime")
    columns = [
        kit.Column("vehicle", _("Vehicle"), link=link),
        kit.Column("depot", _("Depot"), missing="", export_only=not depots),
        kit.Column(
            "state",
            _("State"),
            "badge",
            value=lambda row: str(STATE_STYLES[row.state].label),
            tone=lambda row: STATE_STYLES[row.state].colour,
        ),
        kit.Column("why", _("Why")),
        since,
        kit.Column(
            "expected",
            _("Expected back"),
            value=expected,
            missing=_("not known"),
            tone=lambda row: "bad" if row.expected_back_at < now else "",
            nowrap=True,
        ),
        replace(since, name="expected_back_at", label=_("Expected back, as a time"), export_only=True),
    ]
    if request.actor.may(Permission.ENTER):
        columns.append(kit.Column("buttons", "", template="workshop/off_line_buttons.html"))
    return columns


def _on_line_table(request: FleetRequest, now: Board) -> kit.Table:
    columns = [
        kit.Column("vehicle", _("Vehicle"), link=vehicle_link(request)),
        kit.Column("plate", _("Plate"), optional=True),
        kit.Column("depot", _("Depot"), missing="", export_only=len(now.depots) < 2),
    ]
    if request.actor.may(Permission.ENTER):
        columns.append(kit.Column("buttons", "", template="workshop/idle_button.html"))
    return kit.Table("on-line", _("On the line"), columns, now.on_line, empty=_("No vehicle is on the line."))


@requires(Permission.ENTER)
@require_POST
def idle(request: FleetRequest) -> HttpResponse:
    form = IdleForm(request, request.POST)
    if not (form.is_valid() and form.is_confirmed()):
        context = {"title": _("Mark a vehicle idle"), "form": form, "cancel_url": reverse("release-board")}
        return kit.render_page(
            request, "workshop/idle.html", context | {"next": safe_next_url(request, "release-board")}
        )
    values = form.cleaned_data
    vehicle, state = values.pop("vehicle"), values.pop("state") or Downtime.State.ORGANISATIONAL
    try:
        changed = mark_idle(vehicle, request.actor, state=state, **values)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        say_state(request, vehicle, "" if changed else _("Nothing has changed."))
    return redirect(safe_next_url(request, "release-board"))


@requires(Permission.ENTER)
@require_POST
def back(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    try:
        mark_back(vehicle, request.actor)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        say_state(request, vehicle)
    return redirect(safe_next_url(request, "release-board"))


def say_state(request: FleetRequest, vehicle: Vehicle, done: object = "") -> None:
    """After an entry: where the vehicle is now, as another record may still hold it."""
    state = STATE_STYLES[state_of(vehicle.pk)].label
    text = _("%(done)s %(vehicle)s is now: %(state)s.") % {"done": done, "vehicle": vehicle, "state": state}
    messages.success(request, text.strip())
