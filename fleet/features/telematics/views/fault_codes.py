"""The codes that vehicles report, and what people make of them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import F, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_POST

from fleet.features.jobs.models import System
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.selectors import fault_codes, with_last_report
from fleet.features.telematics.services.fault_codes import make_failure, proposed_failure, set_status
from fleet.features.telematics.views.code_meanings import meaning
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.addresses import safe_next_url
from fleet.platform.language import shown_name
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.vehicles import Vehicle
from fleet.ui import kit

Status = FaultCode.Status
ON_A_VEHICLE_PAGE = 10
_OPEN = [Status.NEW, Status.WATCHED]
_TONES: dict[str, str] = {Status.NEW: "info", Status.WATCHED: "warn", Status.FAILURE: "bad"}


class CodeFilters(kit.VehicleCodeFilters):
    code = forms.CharField(label=_("Fault code"), required=False, widget=forms.TextInput({"size": 12}))
    status = forms.ChoiceField(
        label=_("Status"),
        required=False,
        choices=[("", _("new or watched")), *Status.choices, ("all", _("any"))],
    )

    def vehicles(self) -> QuerySet[Vehicle]:
        return present_vehicles(self.request.actor)

    def lines(self) -> QuerySet[FaultCode]:
        lines = fault_codes(self.request.actor)
        if (status := self.value("status")) != "all":
            lines = lines.filter(status__in=[status] if status else _OPEN)
        if text := self.value("code"):
            lines = lines.filter(Q(code__icontains=text) | Q(description__icontains=text))
        if self.depot:
            placed = Vehicle.objects.with_depot_on(self.request.fleet.today)
            lines = lines.filter(vehicle__in=placed.filter(present_depot_id=self.depot.pk).values("pk"))
        chosen = {"vehicle": self.value("vehicle"), "vehicle__model": self.model}
        return lines.filter(**{path: record for path, record in chosen.items() if record})


class FailureForm(forms.Form):
    occurred_at = forms.DateTimeField(label=_("Occurred at"), widget=kit.DateTimeInput)
    restored_at = forms.DateTimeField(label=_("Restored at"), required=False, widget=kit.DateTimeInput)
    in_repair = forms.BooleanField(
        label=_("The vehicle is still out of service"),
        required=False,
        help_text=_("With neither this nor a time of restoration, the failure is counted but takes no time."),
    )
    system = forms.CharField(label=_("System"), required=False, max_length=NAME_LENGTH)
    cause = forms.CharField(label=_("Cause"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if names := list(System.objects.values_list("name", flat=True)):
            choices = [("", _("Not known")), *((name, shown_name(name)) for name in names)]
            self.fields["system"] = forms.ChoiceField(label=_("System"), required=False, choices=choices)

    def clean(self) -> None:
        if self.cleaned_data.get("in_repair") and self.cleaned_data.get("restored_at"):
            self.add_error("in_repair", _("A vehicle that is restored is no longer out of service."))

    def row(self) -> dict[str, Any]:
        row = dict(self.cleaned_data)
        row["downtime_known"] = bool(row.pop("in_repair") or row["restored_at"])
        return row


@requires(Permission.READ)
def fault_code_list(request: FleetRequest) -> HttpResponse:
    filters = CodeFilters(request, without=["period", "meter"])
    vehicle = kit.vehicle_column("vehicle__code")
    if fault_codes(request.actor).exists():
        empty = _("No fault code matches these filters.")
    else:
        empty = _("No fault codes yet. They arrive from trackers and feeds.")
    table = kit.Table(
        "codes",
        _("Fault codes"),
        [vehicle, *_columns(request)],
        with_last_report(filters.lines(), timezone.now()),
        sortable=True,
        sort="-last_seen_at",
        note=_("A watched code raises an alert while it is being reported."),
        empty=empty,
    )
    context = {
        "title": _("Fault codes"),
        "lead": _(
            "One line for each vehicle and code. A code changes no figure unless you make it a failure."
        ),
        "filters": filters,
        "content": [table],
    }
    return kit.render_page(request, "ui/page.html", context)


def vehicle_fault_codes(request: FleetRequest, vehicle: Vehicle) -> list[kit.Component]:
    lines = fault_codes(request.actor).filter(vehicle=vehicle).exclude(status=Status.IGNORED)
    lines = with_last_report(lines, timezone.now()).order_by(
        F("last_report_at").desc(nulls_last=True), "code"
    )
    if not (newest := list(lines[:ON_A_VEHICLE_PAGE])):
        return []
    url = reverse("fault-code-list", query={"vehicle": vehicle.code, "status": "all"})
    more = (_("All its fault codes"), url)
    return [kit.Table("fault-codes", _("Latest fault codes"), _columns(request), newest, more=more)]


@requires(Permission.ENTER)
@require_POST
def change_status(request: FleetRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(fault_codes(request.actor), pk=pk)
    try:
        line = set_status(line, request.actor, request.POST.get("status", ""))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        text = _("%(line)s is marked as %(status)s.") % {"line": line, "status": line.get_status_display()}
        messages.success(request, text)
    return redirect(safe_next_url(request, "fault-code-list"))


@requires(Permission.ENTER)
def record_failure(request: FleetRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(fault_codes(request.actor), pk=pk)
    back = safe_next_url(request, "fault-code-list")
    form = FailureForm(request.POST if request.method == "POST" else None, initial=proposed_failure(line))
    if form.is_valid():
        with kit.errors_on(form):
            make_failure(line, request.actor, form.row())
            messages.success(request, _("%(line)s is recorded as a failure.") % {"line": line})
            return redirect(back)
    context = {
        "title": _("Make %(code)s a failure of %(vehicle)s") % {"code": line.code, "vehicle": line.vehicle},
        "lead": _("It is then counted as a failure, like any other."),
        "crumbs": [(_("Fault codes"), reverse("fault-code-list"))],
        "form": form,
        "submit": _("Record the failure"),
        "cancel_url": back,
    }
    return render(request, "ui/form_page.html", context)


def _columns(request: FleetRequest) -> list[kit.Column]:
    def failure_url(line: FaultCode) -> str:
        made = line.status == Status.FAILURE and line.failure_id
        return kit.url_for(request.actor, "admin:fleet_failure_change", line.failure_id) if made else ""

    columns = [
        kit.Column("code", _("Code")),
        kit.Column("standard", _("Standard"), value=lambda row: row.get_standard_display(), export_only=True),
        kit.Column("meaning", _("Meaning"), value=meaning, wide_only=True),
        kit.Column("first_seen_at", pgettext("first seen", "First"), "date", wide_only=True),
        kit.Column(
            "last_seen_at",
            pgettext("last seen", "Last"),
            "datetime",
            value=lambda line: line.last_report_at or line.last_seen_at,
            order_by="last_report_at",
            wide_only=True,
        ),
        kit.Column("count", _("Reports"), "integer", wide_only=True),
        kit.Column(
            "status",
            _("Status"),
            "badge",
            value=lambda line: line.get_status_display(),
            order_by="status",
            tone=lambda line: _TONES.get(line.status, ""),
            link=failure_url,
        ),
        kit.Column("decided_by", _("Decided by"), export_only=True),
        kit.Column("decided_at", _("Decided at"), "datetime", export_only=True),
    ]
    if request.actor.may(Permission.ENTER):
        columns.append(kit.Column("buttons", "", template="telematics/code_buttons.html"))
    return columns
