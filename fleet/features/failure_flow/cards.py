"""The cards of failure flow, and their layout with those of readiness."""

from collections.abc import Callable
from dataclasses import replace

from django.utils.translation import gettext as _

from fleet.features.failure_flow.caveats import distance_caveats, distance_reason, flow_caveats, flow_reason
from fleet.features.failure_flow.panels import change_of_rate
from fleet.features.failure_flow.selectors import CONFIDENCE, FailureFlow, Flow
from fleet.features.failure_flow.usage import Usage
from fleet.features.readiness.cards import readiness_cards
from fleet.platform.request_cache import forgetting
from fleet.results.layers import BY_DAYS
from fleet.results.selection import Selection
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.formats import format_number
from reliability_core.decisions.verdicts import Verdict
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.flow import YEAR_S
from reliability_core.significance import differs_from_previous


def figure_cards(page: FigureContext) -> tuple[kit.Grid, kit.Grid]:
    """The four headline figures, and four that fill in the picture. Those with a value come first."""
    alpha_t, alpha_b, availability, utilisation, lost = readiness_cards(page)
    flow, yearly, distance = flow_cards(page)
    headline, further = [alpha_t, alpha_b, flow, yearly], [availability, utilisation, lost, distance]
    if not by_meter(page.shared(FailureFlow)):
        headline = [yearly, flow, alpha_t, alpha_b]
    for card in headline + further:
        card.review_url = page.review_url
    return answered_first(headline), answered_first(further)


def answered_first(cards: list[kit.Figure]) -> kit.Grid:
    ordered = sorted(cards, key=lambda card: card.value is None)
    return kit.Grid(ordered)


def by_meter(flow: FailureFlow) -> bool:
    """Whether readings give a use to set figures against. If not, figures per vehicle-year lead."""
    return flow.selection.meter != BY_DAYS and bool(flow.total().distance)


def flow_card(
    flow: FailureFlow, before: Flow | None, units: kit.Units, url: Callable[..., str]
) -> kit.Figure:
    """`url` gives the address of a list of records, from its kind and filters."""
    now = flow.total()
    failures, distance = format_number(now.failures, 0), kit.format_value(now.distance, "distance", units)
    numbers = {"failures": failures, "distance": distance, "all": _every_failure(now)}
    meaning = _("Failures: %(failures)s in %(distance)s.") % numbers
    if now.failures_without_distance:
        meaning = _("Failures: %(all)s in all. The rate counts %(failures)s, in %(distance)s.") % numbers
    if now.per_1000:
        every = _roughly(1000 / now.per_1000 / units.stored_per_shown)
        meaning = (
            _("One failure every %(use)s %(unit)s.") % {"use": every, "unit": units.distance} + f" {meaning}"
        )
    formulas = {
        "hours": _("1,000 × failures / engine hours"),
        "days": _("1,000 × failures / days in the fleet"),
    }
    return kit.Figure(
        _("Failure flow"),
        now.per_1000,
        "rate",
        lower=now.lower,
        upper=now.upper,
        confidence=CONFIDENCE,
        previous=before.per_1000 if before else None,
        better="lower",
        meaning=meaning,
        reason=flow_reason(flow),
        formula=formulas.get(units.meter, _("1,000 × failures / distance")),
        working=f"{format_number(1000)} × {failures} / {distance}",
        records=[(_("Failures"), url("failures", show="counted"))],
        doubt="" if now.per_1000 is None else " ".join(flow_caveats(flow)),
        meter=units.meter,
    )


def yearly_card(flow: FailureFlow, before: Flow | None, url: Callable[..., str]) -> kit.Figure:
    now = flow.total()
    meaning = _("How often a vehicle fails in a year, however much it is used.")
    if now.per_vehicle_year:
        meaning = _("One failure every %(days)s days per vehicle. Failures in all: %(all)s.") % {
            "days": _roughly(YEAR_S / DAY_S / now.per_vehicle_year),
            "all": _every_failure(now),
        }
    return kit.Figure(
        _("Failures a year"),
        now.per_vehicle_year,
        lower=now.per_vehicle_year_lower,
        upper=now.per_vehicle_year_upper,
        confidence=CONFIDENCE,
        previous=before.per_vehicle_year if before else None,
        better="lower",
        digits=2,
        unit="" if flow.selection.vehicle_id else _("per vehicle"),
        meaning=meaning,
        reason=now.reason,
        formula=_("failures / vehicle-years in the fleet"),
        working=f"{_every_failure(now)} / {format_number(now.vehicle_years or 0)}",
        records=[(_("Failures"), url("failures", show="counted"))],
        doubt=" ".join(flow_caveats(flow, by_time=True)),
    )


def flow_cards(page: FigureContext) -> list[kit.Figure]:
    flow, meter = page.shared(FailureFlow), page.selection.meter
    with forgetting():
        before = FailureFlow(page.previous).total() if page.previous else None
    use = [(_("Each vehicle"), page.filters.url("vehicle-list", **{"vehicles-sort": "-distance"}))]
    if page.vehicle:
        use = [] if meter == BY_DAYS else [(_("Meter readings"), page.records_url("readings"))]
    rate = flow_card(flow, before, page.units, page.records_url)
    rate.records = [*rate.records, *use]
    distance = kit.Figure(
        _("Engine hours run") if meter == "hours" else _("Distance driven"),
        flow.total().distance,
        "distance",
        meaning=_("The use that the meter readings show in this period."),
        reason=distance_reason(flow),
        formula=_("meter at the end − meter at the start, summed over vehicles"),
        records=use,
        doubt=" ".join(distance_caveats(flow)),
        meter=meter,
    )
    if meter == BY_DAYS:
        distance.label, distance.formula = _("Days in the fleet"), _("observed days, summed over vehicles")
        distance.meaning = _("The time in which a failure would have been recorded.")
    yearly = yearly_card(flow, before, page.records_url)
    if page.previous:
        rate = judged(rate, page.selection, page.previous)
        yearly = judged(yearly, page.selection, page.previous, by_time=True)
    return [rate, yearly, distance]


def judged(card: kit.Figure, now: Selection, before: Selection, *, by_time: bool = False) -> kit.Figure:
    """A rate's card, better or worse only beyond the scatter between vehicles and over time."""
    if card.value is None or card.previous is None:
        return card
    if differs_from_previous(card.value, card.previous, card.lower, card.upper):  # spares the slower test
        shown = Verdict.HIGHER if card.value > card.previous else Verdict.LOWER
        with forgetting():
            both = Usage(now.during(before.start, now.end), by_time=by_time)
            if change_of_rate(both, now.from_s).verdict == shown:
                return card
    return replace(card, better=None)


def _every_failure(flow: Flow) -> str:
    return format_number(flow.failures + flow.failures_without_distance, 0)


def _roughly(amount: float) -> str:
    """11,800 for 11,834, and 36 for 36.4: an interval between failures is never known more exactly."""
    return format_number(float(f"{amount:.{3 if amount >= 100 else 2}g}"))
