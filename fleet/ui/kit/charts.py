"""A chart described in Python and sent to the page as a Plotly figure, which static/js/charts.js draws."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date, datetime
from functools import cache
from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from django.utils.dates import MONTHS
from django.utils.formats import date_format, get_format
from django.utils.translation import gettext as _

from fleet.platform.language import is_english
from fleet.ui.formats import TEXT_KINDS, TIME_KINDS, format_duration, format_value, plain
from fleet.ui.kit.base import Exportable, Text
from fleet.ui.kit.marks import Axis, Plane, Series, Trace, colour_token, label_text
from fleet.ui.units import Units
from reliability_core.operations.arrays import HOUR_S

SERIES_COLOURS = 8
LONGEST_CATEGORY = 26


@dataclass(frozen=True)
class Reference:
    """A dashed line across the chart at one x or one y: a limit, a target, today."""

    label: Text
    _: KW_ONLY
    x: Any = None
    y: Any = None
    colour: str = "muted"


@dataclass
class Chart(Exportable):
    """`note` says in a sentence what the chart shows; it is also its text alternative."""

    key: str
    title: Text
    series: Sequence[Series]
    _: KW_ONLY
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    note: Text = ""
    empty: Text = ""  # why there is nothing to draw
    caveats: Sequence[str] = ()
    references: Sequence[Reference] = ()
    stacked: bool = False
    horizontal: bool = False
    height: int = 290
    meter: str = "km"
    wide: bool = False  # takes a whole row of a grid
    layout: dict[str, Any] = field(default_factory=dict)  # Plotly's own keys, merged in last and not escaped
    more: tuple[Text, str] | None = None  # a link under the chart: label, address

    template = "ui/chart.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        figure = self.figure(units)
        up = self._plane(units).letters[1]
        has_data = any(value is not None for trace in figure["data"] for value in trace[up])
        return {"chart": self, "figure": figure if has_data or self.layout.get("shapes") else None}

    def figure(self, units: Units) -> dict[str, Any]:
        plane = self._plane(units)
        traces = [
            trace
            for index, series in enumerate(self.series)
            for trace in series.traces(plane, series.colour or f"series-{index % SERIES_COLOURS + 1}")
        ]
        across, up = plane.letters
        layout = _base_layout(self.height) | {
            f"{across}axis": _axis_layout(self.x, plane.units, traces, across) | {"showgrid": self.x.log},
            f"{up}axis": _axis_layout(self.y, plane.units, traces, up),
            "barmode": "relative" if self.stacked else "group",
            "showlegend": sum(series.legend for series in self.series) > 1,
            "shapes": [_reference_shape(reference, plane) for reference in self.references],
        }
        if self.horizontal:
            layout["yaxis"]["autorange"] = "reversed"
        return {"data": traces, "layout": _merged(layout, self.layout), "locale": chart_locale()}

    def export(self, request: HttpRequest, units: Units) -> tuple[Sequence[str], Iterable[Sequence[Any]]]:
        plane = self._plane(units)
        titles = [self.x.title(plane.units) or "x", self.y.title(plane.units) or "y"]
        if self.y.ticks and not self.y.log:  # as on probability paper, whose ticks alone tell the share
            titles[1] += " (height on the chart)"  # a file is always in English
        header = [_("Series"), *titles, _("Lower bound"), _("Upper bound"), _("Note")]
        rows = [row for series in self.series for row in series.rows(plane)]
        used = [
            index for index in range(len(header)) if index < 3 or any(row[index] is not None for row in rows)
        ]
        return [header[index] for index in used], [[row[index] for index in used] for row in rows]

    def _plane(self, units: Units) -> Plane:
        return Plane(self.x, self.y, units.on(self.meter), self.horizontal)


@dataclass(frozen=True)
class Span:
    lane: Text
    start: datetime
    end: datetime
    colour: str = "series-1"
    label: Text = ""


@dataclass
class Timeline(Exportable):
    """Stretches of time in lanes, which run downwards in the order in which they first appear."""

    key: str
    title: Text
    spans: Sequence[Span]
    _: KW_ONLY
    note: Text = ""
    empty: Text = ""
    caveats: Sequence[str] = ()
    range: tuple[datetime, datetime] | None = None
    wide: bool = True

    template = "ui/chart.html"

    @property
    def height(self) -> int:
        return 70 + 30 * len({str(span.lane) for span in self.spans})

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        return {"chart": self, "figure": self.figure(units) if self.spans else None}

    def figure(self, units: Units) -> dict[str, Any]:
        time, lanes = Axis(kind="datetime", range=self.range), Axis(kind="text")
        colours = [colour_token(span.colour) for span in self.spans]
        label, zone = cache(label_text), timezone.get_current_timezone()  # once, not for each of hundreds
        walls = [
            [each.astimezone(zone).replace(tzinfo=None) for each in (span.start, span.end)]
            for span in self.spans
        ]
        hovers = [
            (
                f"<b>{label(span.lane)}</b> {format_duration(_hours(span))}",
                " – ".join(format_value(each, "datetime", units) for each in times),
                label(span.label),
            )
            for span, times in zip(self.spans, walls, strict=True)
        ]
        trace = {
            "type": "bar",
            "orientation": "h",
            "y": [label(span.lane) for span in self.spans],
            "base": time.values([start for start, _end in walls], units),
            "x": [(end - start).total_seconds() * 1000 for start, end in walls],
            # The outline keeps an hour visible on an axis of years.
            "marker": {"color": colours, "line": {"color": colours, "width": 0.7}},
            "hovertext": ["<br>".join(filter(None, lines)) for lines in hovers],
            "hoverinfo": "text",
        }
        layout = _base_layout(self.height) | {
            "xaxis": _axis_layout(time, units, [], "x"),
            "yaxis": _axis_layout(lanes, units, [trace], "y") | {"autorange": "reversed", "showgrid": False},
            "barmode": "overlay",
            "showlegend": False,
        }
        return {"data": [trace], "layout": layout, "locale": chart_locale()}

    def export(self, request: HttpRequest, units: Units) -> tuple[Sequence[str], Iterable[Sequence[Any]]]:
        rows = [
            [span.lane, plain(span.start), plain(span.end), _hours(span), span.label] for span in self.spans
        ]
        return [_("Series"), _("From"), _("To"), _("Hours"), _("Note")], rows


def chart_locale() -> dict[str, Any]:
    """Plotly's words and formats. Its package has no locales, so they come from Django's."""
    marks = {"decimal": get_format("DECIMAL_SEPARATOR"), "thousands": get_format("THOUSAND_SEPARATOR")}
    if is_english():
        return {"format": {**marks, "date": "%-d %b %Y"}}
    months = {
        "months": [str(name) for name in MONTHS.values()],
        "shortMonths": [date_format(date(2000, month, 1), "b") for month in MONTHS],
    }
    day = get_format("DATE_INPUT_FORMATS")[0]
    return {
        "format": {**marks, **months, "date": day, "dayMonth": "%-d %b", "dayMonthYear": day},
        "dictionary": {
            "Reset axes": _("Reset the axes"),
            "Download plot as a PNG": _("Download as a picture"),
            "Double-click to zoom back out": _("Double-click to zoom out."),
            "Double-click on legend to isolate one trace": _("Double-click a name to show only that one."),
            "Preparing image - this may take a few seconds": _("Working on it…"),
            "Image download succeeded": _("The picture is saved"),
        },
    }


def _hours(span: Span) -> float:
    return (span.end.timestamp() - span.start.timestamp()) / HOUR_S


def _base_layout(height: int) -> dict[str, Any]:
    clear = "rgba(0,0,0,0)"
    return {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 16, "b": 8, "pad": 4},
        "paper_bgcolor": clear,
        "plot_bgcolor": clear,
        "font": {"color": colour_token("muted"), "size": 12},
        "bargap": 0.3,
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": colour_token("surface"),
            "bordercolor": colour_token("edge"),
            "font": {"color": colour_token("text")},
            "align": "left",
        },
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "modebar": {"bgcolor": clear, "color": colour_token("edge"), "activecolor": colour_token("accent")},
    }


def _axis_layout(axis: Axis, units: Units, traces: list[Trace], letter: str) -> dict[str, Any]:
    values = [value for trace in traces for value in trace[letter] if value is not None]
    layout: dict[str, Any] = {
        "title": {
            "text": "" if axis.kind in TIME_KINDS else label_text(axis.title(units)),
            "standoff": 8,
            "font": {"size": 12},
        },
        "automargin": True,
        "gridcolor": colour_token("line"),
        "zerolinecolor": colour_token("line"),
        "rangemode": "tozero" if axis.from_zero else "normal",
    }
    if axis.kind in TEXT_KINDS:
        long = {name: _shortened(name) for name in values if len(name) > LONGEST_CATEGORY}
        layout |= {"type": "category", "labelalias": long, "title": {"text": ""}}
    elif axis.kind in TIME_KINDS:
        layout["type"] = "date"
    else:
        exponents = "power" if axis.log else "B" if is_english() else "none"  # "B" writes 20k and 3M
        layout |= {"type": "log" if axis.log else "linear", "exponentformat": exponents}
        layout |= {"minexponent": 4, "separatethousands": True}
    if axis.kind == "share":
        layout["tickformat"] = ".3~%"
    if axis.kind == "integer" and not axis.log and max(map(abs, values), default=0) < 5:
        layout["dtick"] = 1
    if axis.range:
        ends = axis.values(axis.range, units)
        layout["range"] = [math.log10(end) if axis.log and end else end for end in ends]
    if axis.ticks:
        layout["tickvals"] = axis.values(list(axis.ticks), units)
        layout["ticktext"] = [label_text(text) for text in axis.ticks.values()]
    return layout


def _shortened(escaped: str) -> str:
    return label_text(html.unescape(escaped)[: LONGEST_CATEGORY - 1] + "…")


def _reference_shape(reference: Reference, plane: Plane) -> dict[str, Any]:
    at, along = plane.letters if reference.y is None else reversed(plane.letters)
    axis, value = (plane.x, reference.x) if reference.y is None else (plane.y, reference.y)
    position = axis.value(value, plane.units)
    colour = colour_token(reference.colour)
    return {
        "type": "line",
        f"{at}0": position,
        f"{at}1": position,
        f"{along}ref": "paper",
        f"{along}0": 0,
        f"{along}1": 1,
        "line": {"color": colour, "width": 1.3, "dash": "dash"},
        "label": {
            "text": label_text(reference.label),
            "font": {"color": colour, "size": 11},
            "textposition": "start" if at == "y" else "end",
            "textangle": 0,
            "xanchor": "left",
            "yanchor": "bottom" if at == "y" else "top",
        },
    }


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if nested else value
    return merged
