"""Failure flow over time, by mileage and by system. Without meter readings, failures a year stand in."""

import math
from datetime import timedelta

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.features.failure_flow.cards import by_meter
from fleet.features.failure_flow.caveats import cut_off_caveats, flow_caveats, flow_reason
from fleet.features.failure_flow.selectors import FailureFlow, Flow, FlowTable
from fleet.features.jobs.listings import ALL_NAMED
from fleet.features.jobs.models import System
from fleet.results.calendar import time_of
from fleet.results.selection import Step
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.formats import format_number
from fleet.ui.time_axes import step_words, time_axis
from reliability_core.operations.flow import Rates

MOST_BINS = 14
MOST_SYSTEMS = 10


def flow_over_time(page: FigureContext) -> kit.Chart:
    step: Step = "week" if page.step == "day" else page.step
    edges = page.selection.edges(step)
    days, table = page.first_days(edges), page.shared(FailureFlow).series(edges)
    last_days = [
        *(day - timedelta(days=1) for day in days[1:]),
        time_of(edges[-1] - 1, page.filters.zone).date(),
    ]
    rates, counts, axis = _rates(page, table)
    line = kit.Line(
        _("Failures"),
        days,
        rates.rate,
        lower=rates.lower,
        upper=rates.upper,
        markers=len(days) < 40,
        labels=counts,
        links=[
            page.records_url(
                "failures", show="counted", period="custom", **{"from": first, "to": last}, **_metered(page)
            )
            for first, last in zip(days, last_days, strict=True)
        ],
    )
    shading = _("The shading is the 90 % confidence interval. A change within it may be due to chance.")
    cut_off = cut_off_caveats(page.shared(FailureFlow)) if by_meter(page.shared(FailureFlow)) else []
    return kit.Chart(
        "flow",
        _("Failure flow %(step)s") % {"step": step_words(step)},
        [line],
        x=time_axis(step),
        y=axis,
        note=" ".join([shading, *cut_off]),
        empty=flow_reason(page.shared(FailureFlow)),
        caveats=_caveats(page),
        meter=page.selection.meter,
    )


def flow_by_mileage(page: FigureContext) -> kit.Chart:
    meter, scale = page.selection.meter, page.units.stored_per_shown
    titles = {"hours": _("Failure flow by engine hours"), "days": _("Failure flow by age")}
    unknown = _("No reading says how much the vehicles have been used since new.")
    if meter == "days":
        unknown = _("The age of these vehicles is not known: they have no commissioning date.")
    width = _round_width(page.shared(FailureFlow).greatest_mileage() / scale / MOST_BINS) * scale
    starts, table = page.shared(FailureFlow).by_mileage(width)
    rates = table.per_1000
    labels = [
        f"{kit.format_value(start, 'distance', page.units, with_unit=False)} – "
        f"{kit.format_value(start + width, 'distance', page.units)}, {count}"
        for start, count in zip(starts, _counted(table.failures), strict=True)
    ]
    return kit.Chart(
        "flow-by-mileage",
        titles.get(meter, _("Failure flow by mileage")),
        [
            kit.Bars(
                _("Failures"),
                starts + width / 2,
                rates.rate,
                lower=rates.lower,
                upper=rates.upper,
                labels=labels,
            )
        ],
        x=kit.Axis(pgettext("in years", "Age") if meter == "days" else _("Use since new"), "distance"),
        y=kit.Axis(_("Failures"), "rate", range=_range(rates)),
        note=_(
            "Bars that rise to the right mean that vehicles fail more as they age. "
            "Error bars show 90 % confidence intervals."
        ),
        empty=flow_reason(page.shared(FailureFlow)) or unknown,
        caveats=flow_caveats(page.shared(FailureFlow)),
        meter=page.selection.meter,
    )


def flow_by_system(page: FigureContext) -> kit.Chart:
    system_ids, table = page.shared(FailureFlow).by_system()
    rates, counts, axis = _rates(page, table, capped=False)
    top = np.argsort(-rates.rate, kind="stable")[:MOST_SYSTEMS]
    systems = dict(System.objects.values_list("pk", "name"))
    names = [systems.get(system_id) for system_id in system_ids[top].tolist()]
    bars = kit.Bars(
        _("Failures"),
        [name or _("(not named)") for name in names],
        rates.rate[top],
        lower=rates.lower[top],
        upper=rates.upper[top],
        labels=[counts[index] for index in top],
        links=[
            page.records_url(
                "failures", show="counted", system=name, without=None if name else ALL_NAMED, **_metered(page)
            )
            for name in names
        ],
    )
    note = _("The systems that fail most often. Error bars show 90 % confidence intervals.")
    if len(table) > MOST_SYSTEMS:
        note += " " + _("The first %(shown)d of %(all)d systems.") % {
            "shown": MOST_SYSTEMS,
            "all": len(table),
        }
    return kit.Chart(
        "flow-by-system",
        _("Failure flow by system"),
        [bars],
        x=kit.Axis(_("System"), "text"),
        y=axis,
        horizontal=True,
        note=note,
        empty=_("Nothing failed in this period.")
        if _total(page).per_vehicle_year == 0
        else _total(page).reason,
        caveats=_caveats(page),
        meter=page.selection.meter,
    )


def _rates(
    page: FigureContext, table: FlowTable, *, capped: bool = True
) -> tuple[Rates, list[str], kit.Axis]:
    if by_meter(page.shared(FailureFlow)):
        axis = kit.Axis(_("Failures"), "rate", range=_range(table.per_1000) if capped else None)
        return table.per_1000, _counted(table.failures), axis
    unit = _("per vehicle a year")
    axis = kit.Axis(_("Failures"), unit=unit, range=_range(table.per_year) if capped else None)
    return table.per_year, _counted(table.failures + table.failures_without_distance), axis


def _metered(page: FigureContext) -> dict[str, str]:
    return {"metered": "yes"} if by_meter(page.shared(FailureFlow)) else {}


def _caveats(page: FigureContext) -> list[str]:
    flow = page.shared(FailureFlow)
    return flow_caveats(flow, by_time=not by_meter(flow))


def _counted(failures: np.ndarray) -> list[str]:
    return [_("failures: %(count)s") % {"count": format_number(count, 0)} for count in failures]


def _range(rates: Rates) -> tuple[float, float] | None:
    """From 0. The huge upper bound of a barely driven stretch must not flatten the rest."""
    known = np.isfinite(rates.rate)
    if not known.any():
        return None
    upper = rates.upper[known]
    return 0.0, 1.08 * float(max(rates.rate[known].max(), min(upper.max(), 2 * np.median(upper))))


def _round_width(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on that is wide enough."""
    power = 10.0 ** math.floor(math.log10(max(least, 1)))
    return next(power * step for step in (1, 2, 5, 10) if power * step >= least)


def _total(page: FigureContext) -> Flow:
    return page.shared(FailureFlow).total()
