"""The week that each depot works, and its holidays."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from fleet.features.listings.base import edit_url
from fleet.features.shifts.models import WEEKDAY_NAMES
from fleet.features.shifts.selectors import ALL_DEPOTS, schedule_of
from fleet.features.shifts.services import add_shifts
from fleet.platform.access import Permission, own_depots, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.names import Depot
from fleet.records.kinds import KINDS
from fleet.results.selection import BY_SHIFTS
from fleet.ui import kit


def _time_field(label: Any, **options: Any) -> forms.TimeField:
    return forms.TimeField(label=label, widget=forms.TimeInput({"type": "time"}), **options)


class ShiftForm(forms.Form):
    depot = forms.ModelChoiceField(
        Depot.objects.all(), label=_("Depot"), required=False, empty_label=_("All depots")
    )
    weekdays = forms.TypedMultipleChoiceField(
        label=_("Starts on"),
        choices=WEEKDAY_NAMES,
        coerce=int,
        initial=[1, 2, 3, 4, 5],
        widget=forms.CheckboxSelectMultiple,
    )
    starts = _time_field(_("Starts"))
    ends = _time_field(_("Ends"), help_text=_("An end that is not after the start is on the next day."))


@requires(Permission.READ)
def shifts(request: FleetRequest) -> HttpResponse:
    actor = request.actor
    holidays = KINDS["holidays"].visible_to(actor).filter(date__gte=request.fleet.today - timedelta(days=366))
    columns = [
        kit.Column(
            "date",
            _("Date"),
            "date",
            link=(lambda each: edit_url(KINDS["holidays"], each)) if actor.manages_whole_fleet else None,
        ),
        kit.Column("name", _("Name"), missing=""),
        kit.Column("depot__name", _("Depot"), missing=_("All depots")),
    ]
    context = {
        "title": _("Shifts and holidays"),
        "lead": _("Readiness can be counted in these hours alone, in place of round the clock."),
        "actions": [
            (_("Add a shift"), actor.manages_whole_fleet and kit.url_for(actor, "shift-add")),
            (_("Add a holiday"), kit.add_url(actor, "holidays")),
            (_("Readiness in shift hours"), f"{kit.url_for(actor, 'overview')}?clock={BY_SHIFTS}"),
        ],
        "content": [
            _week_table(request),
            kit.Table(
                "holidays",
                _("Holidays"),
                columns,
                holidays.order_by("date", "pk"),
                note=_("From a year ago on. No shift starts on a holiday."),
                empty=_("No holiday is entered for the past year or later."),
            ),
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


def _week_table(request: FleetRequest) -> kit.Table:
    actor, rows = request.actor, []
    names = {depot.pk: depot.name for depot in own_depots(actor)}
    for pk, name in ({ALL_DEPOTS: str(_("All depots"))} | names).items():
        schedule = schedule_of(pk)
        days = (
            ", ".join(f"{start}–{end.replace('00:00', '24:00')}" for start, end in day)
            for day in schedule.week
        )
        rows.append(
            {"depot": name, "hours": schedule.hours_a_week or None} | dict(zip("1234567", days, strict=True))
        )
    columns = [
        kit.Column("depot", _("Depot")),
        *(kit.Column(str(day), name, missing="") for day, name in WEEKDAY_NAMES.items()),
        kit.Column("hours", _("Hours a week"), "number", digits=1, missing=_("no shifts")),
    ]
    edit = actor.manages_whole_fleet and kit.url_for(actor, "admin:fleet_shift_changelist")
    return kit.Table(
        "week",
        _("The working week"),
        columns,
        rows if any(row["hours"] for row in rows) else [],
        note=_("On a weekday for which a depot has shifts of its own, they replace those of all depots."),
        empty=_("No shift is entered, so readiness is counted round the clock."),
        more=(_("Change or delete shifts"), edit) if edit else None,
    )


@requires(Permission.MANAGE)
def add_shift(request: FleetRequest) -> HttpResponse:
    request.actor.require_whole_fleet()
    form = ShiftForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        given = form.cleaned_data
        with kit.errors_on(form):
            starts, ends = (f"{given[name]:%H:%M}" for name in ("starts", "ends"))
            add_shifts(given["depot"], given["weekdays"], starts, ends, request.actor)
            messages.success(request, _("The shift is saved. It applies to past time too."))
            return redirect("shifts")
    back = kit.url_for(request.actor, "shifts")
    context = {"title": _("Add a shift"), "crumbs": [(_("Shifts and holidays"), back)], "cancel_url": back}
    return kit.render_page(request, "ui/form_page.html", context | {"form": form})
