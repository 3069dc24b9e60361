"""One printable page for a week, month, quarter or year, and the director's PDF of it."""

from datetime import date

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from fleet.features.failure_flow.cards import by_meter
from fleet.features.failure_flow.caveats import flow_caveats
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.selectors import readiness
from fleet.features.readiness.stage_table import stage_table
from fleet.features.report.content import ReportContent
from fleet.features.report.models import Span
from fleet.features.report.pdf.document import director_pdf, file_name
from fleet.features.report.periods import chosen_period
from fleet.features.report.selectors import Report
from fleet.features.shifts.filters import ClockFilters
from fleet.features.wear.selectors.residual_life import residual_freshness
from fleet.platform.access import Permission, own_depots, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.times import FIRST_YEAR
from fleet.results.coverage import RECORDS_STOPPED_AFTER, last_recorded_on
from fleet.results.freshness import freshness
from fleet.ui import kit


class ReportFilters(ClockFilters):
    span = forms.ChoiceField(label=_("Report of a"), choices=Span.choices, initial=Span.WEEK, required=False)
    day = forms.CharField(label=_("That includes"), widget=kit.DateInput, required=False)

    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=["period", "model"])
        self.order_fields(["span", "day"])

    def clean_day(self) -> date | None:
        day = self._day("day")
        if day and day > self.request.fleet.today:
            raise ValidationError(_("This day lies in the future."))
        return day


def _chosen_report(request: FleetRequest, filters: ReportFilters, span: str) -> tuple[Report, bool]:
    """Also whether it was moved back to where the records end."""
    selection, day = filters.selection, filters.value("day")
    last = None if day else last_recorded_on(selection)
    moved = last is not None and request.fleet.today - last >= RECORDS_STOPPED_AFTER
    period = chosen_period(selection, filters.value("span") or span, last if moved else day)
    return Report(selection, period, request.actor), moved


def _scope(request: FleetRequest, filters: ReportFilters) -> str:
    return str(filters.depot or (_("Whole fleet") if request.actor.depot_ids is None else _("My depots")))


@requires(Permission.READ)
def report_pdf(request: FleetRequest) -> HttpResponse:
    filters = ReportFilters(request)
    if filters.errors:  # the page says what is wrong; a file of something else would not
        return redirect(reverse("report", query=request.GET))
    stale, (report, _moved) = freshness(filters.selection).stale, _chosen_report(request, filters, Span.MONTH)
    scope = _scope(request, filters)
    if filters.depot is None and request.actor.depot_ids is not None:  # a file travels, and "my" would not
        scope = ", ".join(own_depots(request.actor).values_list("name", flat=True))
    pdf = director_pdf(ReportContent(report, kit.units_of(request)), scope, stale=stale)
    disposition = content_disposition_header(True, file_name(report))
    return HttpResponse(pdf, content_type="application/pdf", headers={"Content-Disposition": disposition})


@requires(Permission.READ)
def report_page(request: FleetRequest) -> HttpResponse:
    filters, today = ReportFilters(request), request.fleet.today
    selection = filters.selection
    stale, (report, moved) = residual_freshness(selection).stale, _chosen_report(request, filters, Span.WEEK)
    notice = kit.Notice(_("The records end in this period, so the report opens on it.")) if moved else None
    if report.is_running:
        notice = kit.Notice(_("This period has not ended, so its figures cover only the time up to now."))
    content = ReportContent(report, kit.units_of(request), filters.depot.name if filters.depot else "")
    before, after = (report.period.shifted(step).first_day for step in (-1, 1))
    period = {"span": report.period.span, "day": str(report.period.first_day)}
    pdf_url = reverse("report-pdf", query=request.GET.dict() | period)
    context = {
        "title": _("Report: %(period)s") % {"period": report.period},
        "lead": " · ".join(str(part) for part in (request.fleet.name, _scope(request, filters)) if part),
        "actions": [
            (_("← Earlier"), before.year >= FIRST_YEAR and kit.url_with(request, {"day": before})),
            (_("Later →"), after <= today and kit.url_with(request, {"day": after})),
            (_("Download as PDF"), pdf_url),
            (_("Send on a schedule"), kit.url_for(request.actor, "channel-list")),
        ],
        "filters": filters,
        "stale": stale,
        "content": [
            notice,
            kit.Grid(content.cards()),
            content.corrections(),
            kit.Grid([content.trend(), content.lost_days()]),
            stage_table(report.selection, report.figures.readiness, content.records_url),
            content.against_budget(),
            kit.Grid([content.bad_actors(), content.due()]),
        ],
        "periods": _periods(report),
        "as_of": selection.now.astimezone(request.fleet.zone),
    }
    return kit.render_page(request, "report/page.html", context)


def _periods(report: Report) -> kit.Table:
    rows = [
        {"period": str(period), "flow": own.flow.per_1000, "cost_rate": own.cost_rate, **own.tracked}
        | {"yearly": own.flow.per_vehicle_year, "unmetered": own.flow.failures_without_distance or None}
        for period, own in reversed(report.series.items())
    ]
    whole = FailureFlow(report.whole)
    by_use = [
        kit.Column("unmetered", _("Of them outside the readings"), "integer", missing="", optional=True),
        kit.Column("distance", _("Use"), "distance"),
        kit.Column("flow", _("Failure flow"), "rate"),
    ]
    by_time = [kit.Column("yearly", _("Failures a year, per vehicle"), "number", digits=2)]
    columns = [
        kit.Column("period", _("Period"), nowrap=True),
        kit.Column("alpha_t", _("Readiness α_T"), "share", optional=True),
        kit.Column("alpha_b", _("Release α_B"), "share", optional=True),
        kit.Column("lost_days", _("Days off the line"), "number", digits=1, optional=True),
        kit.Column("failures", _("Failures"), "integer"),
        *(by_use if by_meter(whole) else by_time),
        kit.Column("cost", _("Cost"), "money"),
        *([kit.Column("cost_rate", _("Cost"), "money_rate")] if by_meter(whole) else []),
    ]
    caveats = readiness_caveats(report.whole, readiness(report.whole)) + flow_caveats(whole)
    return kit.Table(
        "periods", _("Period by period"), columns, rows, meter=report.selection.meter, caveats=caveats
    )
