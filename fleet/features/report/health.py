"""The issued reports of merged depots."""

from typing import Any

from fleet.features.health.services.merges import BEFORE_MERGE
from fleet.features.report.models import IssuedReport
from fleet.platform.models.names import Depot


def _merge_issues(duplicate: Any, kept: Any) -> None:
    """Where both had vehicles, neither's figures were the joint depot's, and would pass for corrected."""
    if not isinstance(kept, Depot):
        return
    own = {(each.span, each.first_day): each for each in IssuedReport.objects.filter(depot_id=kept.pk)}
    for issue in IssuedReport.objects.filter(depot_id=duplicate.pk):
        if twin := own.get((issue.span, issue.first_day)):
            both = twin.figures | issue.figures
            issue.meter = twin.meter if twin.figures else issue.meter
            issue.figures = {day: both[day] for day in twin.figures.keys() ^ issue.figures.keys()}
            twin.delete()
        issue.depot_id = kept.pk
        issue.save()


BEFORE_MERGE.add("issued_reports", _merge_issues)
