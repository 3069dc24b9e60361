"""Stores each report's figures as they were when its period had just ended."""

from dataclasses import replace
from datetime import datetime, timedelta

from fleet.features.report.models import IssuedReport, Span
from fleet.features.report.periods import ReportPeriod
from fleet.features.report.selectors import Report
from fleet.platform.access import Actor
from fleet.platform.models.names import Depot
from fleet.results.coverage import on_main_meter
from fleet.results.selection import Selection, select

ISSUE_HOUR = 6  # by when the night's readings are in


def issue_reports(now: datetime) -> None:
    """For the fleet and each depot, the last period of each span if it has not been issued yet."""
    selection = select(Actor.system(), now=now)
    today = (now.astimezone(selection.fleet.zone) - timedelta(hours=ISSUE_HOUR)).date()
    depot_ids = [0, *Depot.objects.values_list("pk", flat=True)]
    for period in (ReportPeriod.last_ended(span, today) for span in Span.values):
        issued = IssuedReport.objects.filter(span=period.span, first_day=period.first_day)
        for depot_id in set(depot_ids) - set(issued.values_list("depot_id", flat=True)):
            issue(selection, period, depot_id)


def issue(whole_fleet: Selection, period: ReportPeriod, depot_id: int | None) -> Report:
    """Periods without vehicles are not stored, or loading a fleet's history would count as a correction."""
    selection = replace(whole_fleet, depot_ids=frozenset([depot_id]) if depot_id else None)
    report = Report(on_main_meter(selection), period)
    figures = {
        str(each.first_day): own.tracked for each, own in report.series.items() if own.readiness.hours.listed
    }
    values = {"issued_at": selection.now, "meter": report.selection.meter, "figures": figures}
    IssuedReport.objects.get_or_create(**report.issue_key, first_day=period.first_day, defaults=values)
    return report
