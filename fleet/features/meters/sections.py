"""A vehicle's meter and its suspect values, for its page."""

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.features.listings.base import LISTINGS
from fleet.features.meters.models import SuspectPoint
from fleet.features.meters.selectors import has_suspects, meter_curve
from fleet.platform.access import visible
from fleet.results.calendar import time_of
from fleet.ui import kit
from fleet.ui.kit.marks import Series
from fleet.ui.vehicle_page import VehiclePage, vehicle_section

MOST_SUSPECTS = 500


@vehicle_section(order=20, past=True)
def meter(page: VehiclePage) -> list[kit.Component]:
    if not has_suspects(page.vehicle.pk):
        return [_meter_chart(page, None)]
    points = SuspectPoint.objects.filter(vehicle=page.vehicle, meter=page.selection.meter)
    suspects = visible(page.request.actor, points, "time").order_by("-time", "pk")
    return [_meter_chart(page, suspects), *([_suspect_table(page, suspects)] if suspects.exists() else [])]


def _meter_chart(page: VehiclePage, suspects: QuerySet[SuspectPoint] | None) -> kit.Chart:
    selection = page.selection
    line = meter_curve(selection, own_time_only=not page.present)
    period = {"time__gte": time_of(selection.from_s), "time__lt": time_of(selection.to_s)}
    series: list[Series] = [kit.Line(_("Since new"), [time_of(time) for time in line.times], line.values)]
    note = _("The valid readings, continued across meter changes.")
    if suspects is not None and (points := list(suspects.filter(**period)[:MOST_SUSPECTS])):
        # A typo may be ten times the true value, and drawn there it would flatten the line.
        recorded = [point.value for point in points]
        on_line = line.reached([point.time.timestamp() for point in points])
        series.append(
            kit.Points(
                _("Suspect"),
                [point.time for point in points],
                np.where(np.isfinite(on_line), on_line, recorded),
                colour="bad",
                symbol="x",
                size=10,
                labels=[
                    _("recorded as %(value)s") % {"value": kit.format_value(value, "distance", page.units)}
                    for value in recorded
                ],
            )
        )
        note += " " + _("A cross marks the time of a suspect value, which is not used.")
    return kit.Chart(
        "meter",
        _("Engine hours") if selection.meter == "hours" else _("Odometer"),
        series,
        x=kit.Axis(_("Time"), "datetime"),
        y=kit.Axis("", "distance"),
        note=note,
        empty=_("No meter readings cover this period."),
        meter=selection.meter,
        more=(_("The readings"), page.records_url("readings")),
    )


def _suspect_table(page: VehiclePage, suspects: QuerySet[SuspectPoint]) -> kit.Table:
    health_url = kit.url_for(page.request.actor, "data-health")
    return kit.Table(
        "suspects",
        _("Suspect meter values"),
        [
            kit.Column("time", _("When"), "datetime"),
            kit.Column(
                "kind",
                _("Found in"),
                value=lambda point: LISTINGS[point.kind].title if point.kind in LISTINGS else _("Vehicle"),
                wide_only=True,
            ),
            kit.Column("value", _("Recorded"), "distance"),
            kit.Column("expected", _("Expected"), "distance"),
        ],
        suspects,
        page_size=5,
        note=_(
            "Values from any period that are inconsistent with the vehicle's others. No figure uses them."
        ),
        meter=page.selection.meter,
        more=(_("Review them"), page.review_url) if health_url else None,
    )
