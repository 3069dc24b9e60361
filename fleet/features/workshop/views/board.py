"""The release board, and marking a vehicle idle or back."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fleet.features.jobs.models import Downtime
from fleet.features.jobs.stages import STAGE_LABELS
from fleet.features.planning.views.due import vehicle_link
from fleet.features.workshop.forms.corrections import IDLE_STATES, USUAL_REASONS
from fleet.features.workshop.forms.fields import VehicleField
from fleet.features.workshop.selectors.release_board import STATES, Board, release_board
from fleet.features.workshop.services.entries import mark_back, mark_idle
from fleet.features.workshop.views.wording import expected_back, say_state, stage_hours
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.addresses import safe_next_url
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.kit.forms import MomentField, SuggestingInput
from fleet.ui.states import STATE_STYLES
from fleet.ui.submissions.questions import Questions

_ON_ONE_PAGE = 200  # vehicles off the line; more than that are paged like any table


class IdleForm(Questions, forms.Form):
    vehicle = VehicleField()
    state = forms.ChoiceField(label=_("It is"), required=False, choices=IDLE_STATES)
    reason = forms.CharField(label=_("Reason"), required=False, max_length=1000, widget=SuggestingInput)
    expected_back_at = MomentField(_("Expected back"), past=False)

    def __init__(self, request: FleetRequest, data: Any = None) -> None:
        super().__init__(data)
        fields: Any = self.fields
        fields["vehicle"].actor, fields["reason"].widget.suggestions = request.actor, USUAL_REASONS

    def clean(self) -> None:
        if not self.errors:
            vehicle, back = self.cleaned_data["vehicle"], self.cleaned_data["expected_back_at"]
            self.question_record(Downtime(vehicle=vehicle, started_at=timezone.now(), expected_back_at=back))


class _OffLineTable(kit.Table):
    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        values = super().context(request, units)
        if any(each.estimated for each in values["page"]):
            self.note = _(
                "“About” is the usual length of the past year's like jobs, where nobody has given a time."
            )
        return values


@requires(Permission.READ)
def board(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request, without=["period", "meter"])
    now = release_board(filters.scope)
    off_line = _OffLineTable(
        "off-line",
        _("Off the line"),
        off_line_columns(request, depots=len(now.depots) > 1),
        now.off_line,
        page_size=None if len(now.off_line) <= _ON_ONE_PAGE else kit.Table.page_size,
        empty=_("No vehicle is off the line."),
    )
    context = {
        "title": _("Release board"),
        "sheet_url": filters.url("morning-sheet", model=None),
        "stages": [(label, now.stages[stage]) for stage, label in STAGE_LABELS.items()]
        if any(now.stages)
        else [],
        "filters": filters,
        "now": filters.scope.now,
        "listed": now.counts["listed"],
        "counts": [(STATE_STYLES[state], now.counts[state.name.lower()]) for state in STATES],
        "content": [
            *map(kit.Notice, now.missing),
            _held_table(request, now),
            _depot_table(now, filters),
            off_line,
        ],
        "on_line": _on_line_table(request, now),
        "form": IdleForm(request),
    }
    return kit.render_page(request, "workshop/board.html", context)


def _held_table(request: FleetRequest, now: Board) -> kit.Table | None:
    link = vehicle_link(request)
    columns = [
        kit.Column("vehicle", _("Vehicle"), value=lambda row: row[0].vehicle, link=lambda row: link(row[0])),
        kit.Column(
            "depot", _("Depot"), value=lambda row: row[0].depot, missing="", export_only=len(now.depots) < 2
        ),
        kit.Column("why", _("Why"), value=lambda row: row[1].why, link=lambda row: row[1].url),
        kit.Column("since", _("Since"), "datetime", value=lambda row: row[1].since),
    ]
    note = _("These must not go out until someone decides. Their state above is unchanged.")
    return kit.Table("held", _("Do not release"), columns, now.held, note=note) if now.holds else None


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
        kit.Column("reasons", _("Why"), template="workshop/reasons.html"),
        kit.Column("why", _("Why"), export_only=True),
        since,
        kit.Column(
            "expected",
            _("Expected back"),
            value=lambda row: expected_back(row, now, units),
            missing=_("not known"),
            tone=lambda row: "bad" if row.expected_back_at < now else "",
            nowrap=True,
        ),
        replace(since, name="expected_back_at", label=_("Expected back, as a time"), export_only=True),
        kit.Column("stage", _("Stage"), value=lambda row: row.stops[0].progress, export_only=True),
        kit.Column(
            "stage_hours",
            _("Hours by stage"),
            value=lambda row: stage_hours(row.stops[0].hours_by_stage(now)),
            export_only=True,
        ),
    ]
    if request.actor.may(Permission.ENTER):
        columns.append(kit.Column("buttons", "", template="workshop/off_line_buttons.html"))
    return columns


def _on_line_table(request: FleetRequest, now: Board) -> kit.Table:
    columns = [
        kit.Column("vehicle", _("Vehicle"), link=vehicle_link(request)),
        kit.Column("plate", _("Plate"), optional=True),
        kit.Column(
            "held",
            _("Held back"),
            value=lambda row: str(_("Do not release")) if row.vehicle_id in now.holds else None,
            tone=lambda row: "bad",
            missing="",
            optional=True,
        ),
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
        say_state(request, vehicle, frees=True)
    return redirect(safe_next_url(request, "release-board"))
