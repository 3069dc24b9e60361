"""The figure cards of the overview and of a vehicle's page."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.failure_flow import selectors as failure_flow
from fleet.features.failure_flow.selectors import failures_on_other_meter
from fleet.features.meters.selectors import suspect_count
from fleet.features.readiness import selectors as readiness
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.formats import format_number
from reliability_core.operations.arrays import DAY_S, HOUR_S


def figure_cards(subject: FigureContext) -> tuple[kit.Grid, kit.Grid]:
    """The four headline figures, and four that fill in the picture."""
    alpha_t, alpha_b, availability, utilisation, lost = _readiness_cards(subject)
    flow, yearly, distance = _flow_cards(subject)
    for card in (alpha_t, alpha_b, flow, yearly, distance):
        card.review_url = subject.review_url
    return kit.Grid([alpha_t, alpha_b, flow, yearly]), kit.Grid([availability, utilisation, lost, distance])


def _readiness_cards(subject: FigureContext) -> list[kit.Figure]:
    now, hours = subject.readiness, subject.readiness.hours
    before = readiness.readiness(subject.previous) if subject.previous else None
    reason = readiness.GAP_SENTENCES[now.gap] if now.gap else ""
    records = [
        (_("Failures"), subject.records_url("failures", show="under-way")),
        (_("Maintenance"), subject.records_url("maintenance", show="under-way")),
        (_("Other downtime"), subject.records_url("downtime", show="under-way")),
    ]
    numbers = {
        name: format_number(value, 0 if hours.listed > 1000 else 1) for name, value in vars(hours).items()
    }
    numbers["fit"] = format_number(hours.on_line + hours.organisational, 0 if hours.listed > 1000 else 1)

    def share(name: str, label: str, meaning: str, formula: str, working: str, doubt: str = "") -> kit.Figure:
        return kit.Figure(
            label,
            getattr(now, name),
            "share",
            previous=getattr(before, name, None),
            better="higher",
            meaning=meaning,
            reason=reason,
            formula=formula,
            working=working % numbers,
            records=records,
            doubt=doubt,
        )

    return [
        share(
            "alpha_t",
            _("Technical readiness α_T"),
            _("The share of the time that a vehicle is fit to work, whether it works or not."),
            _("(hours on the line + hours fit but idle) / hours in the fleet"),
            "(%(on_line)s + %(organisational)s) / %(listed)s",
            f"{_downtime_doubt(subject)} {subject.time_doubt}".strip(),
        ),
        share(
            "alpha_b",
            _("Release to the line α_B"),
            _("The share of the time that a vehicle is fit and has a driver and work to do."),
            _("hours on the line / hours in the fleet"),
            "%(on_line)s / %(listed)s",
            _("Some idle time is inferred from trackers.") if hours.inferred_idle else "",
        ),
        share(
            "availability",
            _("Availability"),
            _("The share of the time spent fit, if only repairs count as lost time."),
            _("hours fit / (hours fit + hours in repair)"),
            "%(fit)s / (%(fit)s + %(repair)s)",
        ),
        share(
            "technical_utilisation",
            _("Technical utilisation"),
            _("The share of the time spent fit, if repairs and maintenance count as lost time."),
            _("hours fit / (hours fit + hours in repair + hours in maintenance)"),
            "%(fit)s / (%(fit)s + %(repair)s + %(maintenance)s)",
        ),
        kit.Figure(
            _("Days off the line"),
            None if now.alpha_t is None else (hours.listed - hours.on_line) * HOUR_S / DAY_S,
            digits=0 if hours.listed - hours.on_line > 2400 else 1,
            unit=_("vehicle-days"),
            meaning=_("Time lost to repairs, maintenance, waiting and standing idle, in days of 24 hours."),
            reason=reason,
            formula=_("(hours in the fleet − hours on the line) / 24"),
            working=f"({numbers['listed']} − {numbers['on_line']}) / 24",
            records=records,
        ),
    ]


def _downtime_doubt(subject: FigureContext) -> str:
    count = subject.readiness.failures_without_downtime + readiness.maintenance_without_downtime(
        subject.selection
    )
    sentence = ngettext(
        "%(count)s job does not say how long it took.", "%(count)s jobs do not say how long they took.", count
    )
    return sentence % {"count": format_number(count, 0)} if count else ""


def _flow_cards(subject: FigureContext) -> list[kit.Figure]:
    now, meter = subject.flow, subject.selection.meter
    before = failure_flow.FailureFlow(subject.previous).total() if subject.previous else None
    reason = failure_flow.GAP_SENTENCES[now.gap] if now.gap else ""
    failures = [(_("Failures"), subject.records_url("failures", show="counted"))]
    if subject.vehicle:
        use = [(_("Meter readings"), subject.records_url("readings"))]
    else:
        use = [(_("Each vehicle"), subject.filters.url("vehicle-list", **{"vehicles-sort": "-distance"}))]
    distance = kit.format_value(now.distance, "distance", subject.units)
    every_failure = format_number(now.failures + now.failures_without_distance, 0)
    return [
        kit.Figure(
            _("Failure flow"),
            now.per_1000,
            "rate",
            lower=now.lower,
            upper=now.upper,
            confidence=failure_flow.CONFIDENCE,
            previous=before.per_1000 if before else None,
            better="lower",
            meaning=_("Failures for the work done: %(failures)s in %(distance)s.")
            % {"failures": format_number(now.failures, 0), "distance": distance},
            reason=reason,
            formula=_("1,000 × failures / engine hours")
            if meter == "hours"
            else _("1,000 × failures / distance"),
            working=f"{format_number(1000)} × {format_number(now.failures, 0)} / {distance}",
            records=failures + use,
            doubt=_distance_doubt(subject),
            meter=meter,
        ),
        kit.Figure(
            _("Failures a year"),
            now.per_vehicle_year,
            lower=now.per_vehicle_year_lower,
            upper=now.per_vehicle_year_upper,
            confidence=failure_flow.CONFIDENCE,
            previous=before.per_vehicle_year if before else None,
            better="lower",
            digits=2,
            unit="" if subject.vehicle else _("per vehicle"),
            meaning=_("How often a vehicle fails in a year, however much it is used."),
            reason=reason,
            formula=_("failures / vehicle-years in the fleet"),
            working=f"{every_failure} / {format_number(now.vehicle_years or 0)}",
            records=failures,
            doubt=subject.time_doubt,
        ),
        kit.Figure(
            _("Engine hours run") if meter == "hours" else _("Distance driven"),
            now.distance,
            "distance",
            meaning=_("The use that the meter readings show in this period."),
            reason=_("No meter readings cover this period."),
            formula=_("meter at the end − meter at the start, summed over vehicles"),
            records=use,
            doubt=_suspect_doubt(subject),
            meter=meter,
        ),
    ]


def _distance_doubt(subject: FigureContext) -> str:
    flow = subject.flow
    count = flow.failures_without_distance - failures_on_other_meter(subject.flows)
    sentence = ngettext(
        "%(count)s more failure lies outside the meter readings.",
        "%(count)s more failures lie outside the meter readings.",
        count,
    )
    return sentence % {"count": format_number(count, 0)} if count and flow.per_1000 is not None else ""


def _suspect_doubt(subject: FigureContext) -> str:
    count = suspect_count(subject.selection, subject.flows.stays)
    sentence = ngettext(
        "%(count)s suspect reading is left out.", "%(count)s suspect readings are left out.", count
    )
    return sentence % {"count": format_number(count, 0)} if count else ""
