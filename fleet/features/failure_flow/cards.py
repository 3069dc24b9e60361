"""The cards of failure flow, and their layout with those of readiness."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.failure_flow.selectors import CONFIDENCE, FailureFlow, Flow, failures_on_other_meter
from fleet.features.jobs.caveats import time_doubt
from fleet.features.meters.selectors import suspect_count
from fleet.features.readiness.cards import readiness_cards
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.formats import format_number


def figure_cards(page: FigureContext) -> tuple[kit.Grid, kit.Grid]:
    """The four headline figures, and four that fill in the picture."""
    alpha_t, alpha_b, availability, utilisation, lost = readiness_cards(page)
    flow, yearly, distance = _flow_cards(page)
    for card in (alpha_t, alpha_b, flow, yearly, distance):
        card.review_url = page.review_url
    return kit.Grid([alpha_t, alpha_b, flow, yearly]), kit.Grid([availability, utilisation, lost, distance])


def flow_card(now: Flow, before: Flow | None, units: kit.Units, **options: Any) -> kit.Figure:
    failures, distance = format_number(now.failures, 0), kit.format_value(now.distance, "distance", units)
    by_hours = units.meter == "hours"
    return kit.Figure(
        _("Failure flow"),
        now.per_1000,
        "rate",
        lower=now.lower,
        upper=now.upper,
        confidence=CONFIDENCE,
        previous=before.per_1000 if before else None,
        better="lower",
        meaning=_("Failures: %(failures)s in %(distance)s.") % {"failures": failures, "distance": distance},
        reason=now.reason,
        formula=_("1,000 × failures / engine hours") if by_hours else _("1,000 × failures / distance"),
        working=f"{format_number(1000)} × {failures} / {distance}",
        meter=units.meter,
        **options,
    )


def _flow_cards(page: FigureContext) -> list[kit.Figure]:
    now, meter = page.shared(FailureFlow).total(), page.selection.meter
    before = FailureFlow(page.previous).total() if page.previous else None
    failures = [(_("Failures"), page.records_url("failures", show="counted"))]
    if page.vehicle:
        use = [(_("Meter readings"), page.records_url("readings"))]
    else:
        use = [(_("Each vehicle"), page.filters.url("vehicle-list", **{"vehicles-sort": "-distance"}))]
    every_failure = format_number(now.failures + now.failures_without_distance, 0)
    return [
        flow_card(now, before, page.units, records=failures + use, doubt=_distance_doubt(page)),
        kit.Figure(
            _("Failures a year"),
            now.per_vehicle_year,
            lower=now.per_vehicle_year_lower,
            upper=now.per_vehicle_year_upper,
            confidence=CONFIDENCE,
            previous=before.per_vehicle_year if before else None,
            better="lower",
            digits=2,
            unit="" if page.vehicle else _("per vehicle"),
            meaning=_("How often a vehicle fails in a year, however much it is used."),
            reason=now.reason,
            formula=_("failures / vehicle-years in the fleet"),
            working=f"{every_failure} / {format_number(now.vehicle_years or 0)}",
            records=failures,
            doubt=page.shared(time_doubt),
        ),
        kit.Figure(
            _("Engine hours run") if meter == "hours" else _("Distance driven"),
            now.distance,
            "distance",
            meaning=_("The use that the meter readings show in this period."),
            reason=_("No meter readings cover this period."),
            formula=_("meter at the end − meter at the start, summed over vehicles"),
            records=use,
            doubt=_suspect_doubt(page),
            meter=meter,
        ),
    ]


def _distance_doubt(page: FigureContext) -> str:
    flow = page.shared(FailureFlow).total()
    count = flow.failures_without_distance - failures_on_other_meter(page.shared(FailureFlow))
    sentence = ngettext(
        "%(count)s more failure lies outside the meter readings.",
        "%(count)s more failures lie outside the meter readings.",
        count,
    )
    return sentence % {"count": format_number(count, 0)} if count and flow.per_1000 is not None else ""


def _suspect_doubt(page: FigureContext) -> str:
    count = suspect_count(page.selection, page.shared(FailureFlow).stays)
    sentence = ngettext(
        "%(count)s suspect reading is left out.", "%(count)s suspect readings are left out.", count
    )
    return sentence % {"count": format_number(count, 0)} if count else ""
