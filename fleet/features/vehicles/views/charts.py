"""A vehicle's states, meter and wear as charts."""

from itertools import groupby

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.listings.selectors import Records
from fleet.features.readiness.lost_time import cause_names
from fleet.features.wear.selectors.curves import WearCurve, meter_curve
from fleet.results.calendar import time_of
from fleet.results.vehicles import off_line_spans
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.kit.charts import SERIES_COLOURS
from fleet.ui.kit.marks import Series
from fleet.ui.states import STATE_STYLES
from reliability_core.operations.states import State, stretches_between

MOST_SUSPECTS = 500


def state_timeline(subject: FigureContext) -> kit.Timeline:
    selection, stays, names = subject.selection, subject.flows.stays, cause_names()
    off_line = off_line_spans(selection)
    listed = stays.clipped(selection.from_s), stays.clipped(selection.to_s)
    on_line = stretches_between(*listed, off_line["start"], off_line["end"])
    stretches = [(State.ON_LINE, start, end, "") for start, end in zip(*on_line, strict=True)]
    for row in np.sort(off_line, order=["state", "start"]):
        state = State(row["state"])
        stretches.append((state, row["start"], row["end"], names.get(state, {}).get(row["cause"], "")))
    spans = [
        kit.Span(STATE_STYLES[state].label, time_of(start), time_of(end), STATE_STYLES[state].colour, cause)
        for state, start, end, cause in stretches
    ]
    return kit.Timeline(
        "states",
        _("States over time"),
        spans,
        range=(time_of(selection.from_s), time_of(selection.to_s)),
        note=_("Where records overlap, repair comes first, then maintenance, waiting and idle time."),
        empty=_("The vehicle was not listed in this period."),
    )


def meter_chart(subject: FigureContext, suspects: Records, *, present: bool) -> kit.Chart:
    selection = subject.selection
    line = meter_curve(selection, own_time_only=not present)
    suspects = suspects.filter(time__gte=time_of(selection.from_s), time__lt=time_of(selection.to_s))
    series: list[Series] = [kit.Line(_("Since new"), [time_of(time) for time in line.times], line.values)]
    note = _("The good readings, carried on across meter changes.")
    if points := list(suspects[:MOST_SUSPECTS]):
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
                    _("recorded as %(value)s") % {"value": kit.format_value(value, "distance", subject.units)}
                    for value in recorded
                ],
            )
        )
        note += " " + _("A cross marks the time of a value that does not fit, and is not used.")
    return kit.Chart(
        "meter",
        _("Engine hours") if selection.meter == "hours" else _("Odometer"),
        series,
        x=kit.Axis(_("Time"), "datetime"),
        y=kit.Axis("", "distance"),
        note=note,
        empty=_("No meter readings cover this period."),
        meter=selection.meter,
        more=(_("The readings"), subject.records_url("readings")),
    )


def wear_charts(subject: FigureContext, curves: list[WearCurve]) -> list[kit.Chart]:
    by_parameter = groupby(sorted(curves, key=_parameter_name), _parameter_name)
    return [_wear_chart(subject, list(own)) for _name, own in by_parameter]


def _parameter_name(curve: WearCurve) -> str:
    return curve.life.parameter.name


def _wear_chart(subject: FigureContext, curves: list[WearCurve]) -> kit.Chart:
    """One parameter, with a colour for each position. The curves come soonest first."""
    parameter, by_distance = curves[0].life.parameter, any(len(curve.placed) for curve in curves)
    series: list[Series] = []
    for index, curve in enumerate(curves):
        name, colour = curve.life.position or _("Measured"), f"series-{index % SERIES_COLOURS + 1}"
        points = curve.placed if by_distance else curve.points
        times = [time_of(time) for time in points["time"]]
        days = [kit.format_value(time, "date", subject.units) for time in times]
        x = points["at"] if by_distance else times
        series.append(kit.Line(name, x, points["value"], colour=colour, markers=True, labels=days))
        if index == 0 and (band := curve.band()):
            along, lower, upper = band
            series.append(
                kit.Band(_("80 % bounds"), along, None, lower=lower, upper=upper, colour=colour, legend=False)
            )
        if forecast := curve.forecast():
            label = _("%(position)s, forecast") % {"position": name} if curve.life.position else _("Forecast")
            series.append(kit.Line(label, *forecast, colour=colour, dash=True, legend=False))
    references = [kit.Reference(_("Limit"), y=parameter.limit, colour="bad")]
    note = _("The parts now fitted, against time: no meter reading places their measurements.")
    if by_distance:
        references.append(kit.Reference(_("Now"), x=curves[0].now_at))
        note = _("The parts now fitted. A dotted line is the forecast.")
    if any(isinstance(each, kit.Band) for each in series):
        note += " " + _("The band gives the 80 % bounds for the one due first.")
    return kit.Chart(
        f"wear-{parameter.pk}",
        parameter.name,
        series,
        x=kit.Axis(_("Vehicle's use"), "distance") if by_distance else kit.Axis(_("Time"), "date"),
        y=kit.Axis("", unit=parameter.unit),
        references=references,
        note=note,
        meter=parameter.meter,
        more=(
            _("The measurements"),
            subject.records_url(
                "measurements", parameter=parameter, period="all", **{"from": None, "to": None}
            ),
        ),
    )
