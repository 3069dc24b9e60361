"""The vehicles' observed spans, and the forms that confirm or correct them."""

from dataclasses import replace
from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from fleet.features.health.services.remedies import edit_fields
from fleet.features.jobs.caveats import observation_assumed
from fleet.features.observation.forms import ConfirmForm, VehicleDatesForm
from fleet.features.observation.selectors import END_WORDS, START_WORDS, VehicleSpan, VehicleSpans, log_span
from fleet.features.observation.services import confirm_spans, log_dates
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.results.calendar import time_of
from fleet.results.freshness import freshness
from fleet.results.names import vehicle_codes
from fleet.results.selection import select
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.observation.spans import Basis

MOST_DRAWN = 500
MOST_NAMED = 40  # in the picture


class SpanFilters(kit.VehicleCodeFilters):
    show = forms.ChoiceField(
        label=_("Show"), choices=[("", _("All vehicles")), ("presumed", _("Presumed dates"))], required=False
    )


@requires(Permission.READ)
def observation(request: FleetRequest) -> HttpResponse:
    filters, actor = SpanFilters(request, without=("period", "meter")), request.actor
    if request.method == "POST":
        actor.require(Permission.MANAGE)
    vehicle = filters.value("vehicle")
    selection = replace(filters.selection, vehicle_id=vehicle.pk if vehicle else None)
    stale, log = freshness(selection).stale, log_span(selection)
    presumed = VehicleSpans(selection, presumed_only=True)
    with_log = actor.depot_ids is None and log.first_day is not None
    form = ConfirmForm(
        request.POST if request.method == "POST" else None,
        with_log=with_log,
        initial={"shown": presumed.version, **log_dates(log)},
    )
    if form.is_valid() and _confirm(request, form, presumed):
        return redirect(request.get_full_path())
    spans = presumed if filters.value("show") else VehicleSpans(selection)
    assumed = " ".join(observation_assumed(selection))
    context = {
        "title": _("Observed time"),
        "lead": _(
            "Rates count only the time in which a failure would have been recorded. Where nobody has given "
            "the dates, they are presumed from how often the vehicles come to the shop."
        ),
        "filters": filters,
        "stale": stale,
        "summary": kit.Notice(assumed, "warn") if assumed else None,
        "form": form if actor.may(Permission.MANAGE) and (with_log or len(presumed)) else None,
        "presumed": len(presumed),
        "content": [_picture(spans), _table(request, spans)],
    }
    return kit.render_page(request, "observation/spans.html", context)


def _confirm(request: FleetRequest, form: ConfirmForm, presumed: VehicleSpans) -> bool:
    dates = {name: day for name, day in form.cleaned_data.items() if name != "shown"}
    if request.POST.get("shown") != presumed.version and len(presumed):
        messages.error(request, _("The records have changed meanwhile, so nothing was saved. Look again."))
        return True
    try:
        count = confirm_spans(presumed, request.actor, dates)
    except ValidationError as error:
        form.add_error(None, error.messages)
        return False
    words = ngettext(
        "The dates are saved, with those of %(count)s vehicle.",
        "The dates are saved, with those of %(count)s vehicles.",
        count,
    )
    messages.success(
        request, words % {"count": format_number(count, 0)} if count else _("The dates are saved.")
    )
    return True


def _picture(spans: VehicleSpans) -> kit.Chart:
    """A line for each vehicle; of a large fleet, for an even sample."""
    now_s, zone = spans.selection.now.timestamp(), spans.selection.fleet.zone
    seen = np.flatnonzero(spans.rows["start"] < np.minimum(spans.rows["end"], now_s))
    step = max(-(-len(seen) // MOST_DRAWN), 1)
    rows = spans.rows.take(seen[::step])
    codes = vehicle_codes(rows["vehicle"].tolist())
    names = [codes.get(pk, "") for pk in rows["vehicle"].tolist()]
    inferred = (rows["start_basis"] == Basis.INFERRED) | (rows["end_basis"] == Basis.INFERRED)
    lines = []
    for name, chosen, colour in (
        (_("Whole log, or given dates"), ~inferred, "series-1"),
        (_("Presumed"), inferred, "warn"),
    ):
        days: list[Any] = []
        places: list[Any] = []
        for place in np.flatnonzero(chosen).tolist():
            first, last = (
                time_of(t, zone).date() for t in (rows["start"][place], min(rows["end"][place], now_s))
            )
            days += [first, last, None]
            places += [place, place, None]
        labels = ["" if place is None else names[place] for place in places]
        if days:
            lines.append(kit.Line(name, days, places, labels=labels, colour=colour, markers=False))
    note = _("A line for each vehicle, from the first day on which it counts to the last.")
    return kit.Chart(
        "picture",
        _("When each vehicle was observed"),
        lines,
        x=kit.Axis("", "date"),
        y=kit.Axis(
            _("Vehicles"), "integer", ticks=dict(enumerate(names)) if len(names) <= MOST_NAMED else None
        ),
        note=f"{note} {_('One vehicle in %(step)d is drawn.') % {'step': step}}" if step > 1 else note,
        empty=_("No vehicle has been observed."),
        height=min(160 + 16 * len(names), 560),
        layout={"yaxis": {"autorange": "reversed", "showgrid": False, "zeroline": False}},
    )


def _table(request: FleetRequest, spans: VehicleSpans) -> kit.Table:
    may_edit = request.actor.may(Permission.MANAGE)
    own = set(present_vehicles(request.actor).values_list("pk", flat=True)) if may_edit else set()

    def basis(name: str, label: Any, words: dict[Basis, Any]) -> kit.Column:
        return kit.Column(
            name,
            label,
            "badge",
            value=lambda span: str(words[getattr(span, name)] if span.first_day else _("Never observed")),
            tone=lambda span: "warn" if getattr(span, name) is Basis.INFERRED else "",
        )

    def action(span: VehicleSpan) -> str | None:
        words = _("Confirm or correct") if span.presumed else _("Correct")
        return str(words) if span.vehicle_id in own else None

    return kit.Table(
        "spans",
        _("Vehicles"),
        [
            kit.vehicle_column(nowrap=True),
            kit.Column("first_day", _("From"), "date", missing="–"),
            basis("start_basis", _("Start"), START_WORDS),
            kit.Column("last_day", _("Until"), "date", missing="–"),
            basis("end_basis", _("End"), END_WORDS),
            kit.Column(
                "age_known",
                _("Age known"),
                value=lambda span: str(_("yes") if span.age_known else _("no")),
                wide_only=True,
            ),
            kit.Column(
                "action",
                _("Dates"),
                value=action,
                link=lambda span: (
                    reverse("observation-edit", args=[span.vehicle_id]) if action(span) else None
                ),
                missing="",
                optional=True,
                page_only=True,
            ),
        ],
        spans,
        empty=_("There is no such vehicle."),
    )


@requires(Permission.MANAGE)
def vehicle_dates(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    selection = replace(select(request.actor, fleet=request.fleet), vehicle_id=pk)
    presumed = {name: day for span in VehicleSpans(selection) for name, day in span.presumed.items()}
    presumed = {name: day for name, day in presumed.items() if getattr(vehicle, name) is None}
    data = request.POST if request.method == "POST" else None
    form = VehicleDatesForm(data, instance=vehicle, initial=presumed)
    if form.is_valid():
        try:
            edit_fields(Vehicle, pk, request.actor, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error.messages)
        else:
            messages.success(request, _("The dates of %(code)s are saved.") % {"code": vehicle.code})
            return redirect("observation")
    context = {
        "title": _("Dates of %(code)s") % {"code": vehicle.code},
        "lead": _(
            "The presumed dates are filled in, and saving confirms them. If the vehicle is still in the "
            "fleet, empty “retired on” and say when it was last seen."
        )
        if presumed
        else "",
        "form": form,
        "cancel_url": reverse("observation"),
    }
    return render(request, "ui/form_page.html", context)
