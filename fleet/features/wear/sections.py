"""What wear adds to the pages of a vehicle and of a component."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from fleet.features.parts.views.detail import COMPONENT_ACTIONS, REPLACEMENT_NOTICES, LifeFilters
from fleet.features.parts.views.life import life_units, rounded
from fleet.features.wear.models import Parameter
from fleet.features.wear.selectors.curves import WearCurve, wear_curves
from fleet.features.wear.selectors.residual_life import ResidualLives, left_out_notes
from fleet.features.wear.views.tables import measured, part_name, remaining_columns
from fleet.results.calendar import time_of
from fleet.results.layers import BY_DAYS
from fleet.ui import kit
from fleet.ui.formats import format_number
from fleet.ui.kit.charts import SERIES_COLOURS
from fleet.ui.kit.marks import Series
from fleet.ui.vehicle_page import VehiclePage, vehicle_section
from reliability_core.operations.arrays import DAY_S

_LAST_DAY = 200 * 365  # since 1970: a part that hardly wears must not run off the calendar


@vehicle_section(order=30, past=True)
def wear(page: VehiclePage) -> list[kit.Component]:
    curves = wear_curves(page.selection)
    by_parameter = groupby(sorted(curves, key=_chart_key), _chart_key)
    charts = kit.Grid(_wear_chart(page, list(own)) for _name, own in by_parameter)
    notes = [kit.Notice(note) for note in left_out_notes(page.selection)]
    return [*([_wear_table(page, curves), *notes] if page.present else []), *([charts] if charts else [])]


def _wear_table(page: VehiclePage, curves: list[WearCurve]) -> kit.Table:
    lives = [curve.life for curve in curves]
    bases = {life.explanation for life in lives}
    note = _(
        "What is left until each measured part reaches its limit: the use from the last meter reading or "
        "measurement, or days where no reading covers the measurements."
    )
    return kit.Table(
        "wear",
        _("Wear and residual life"),
        [
            kit.Column("part", _("Part"), value=part_name),
            kit.Column("value", _("Measured → limit"), "number", value=measured, wide_only=True),
            kit.Column("measured_at", _("Measured on"), "date", wide_only=True),
            kit.Column("used_fraction", _("Worn"), "share", digits=0),
            *remaining_columns(page.units),
            kit.Column(
                "basis",
                _("Based on"),
                value=lambda life: life.explanation,
                wide_only=True,
                export_only=len(bases) == 1,
            ),
        ],
        lives,
        page_size=None,
        note=" ".join([note, *bases]) if len(bases) == 1 else note,
        empty=_("No part now in service on this vehicle has been measured."),
    )


def _chart_key(curve: WearCurve) -> tuple[str, str]:
    return curve.life.parameter.name, curve.life.meter


def _wear_chart(page: VehiclePage, curves: list[WearCurve]) -> kit.Chart:
    """One parameter, with a colour for each position. The curves come soonest first."""
    parameter, by_distance = curves[0].life.parameter, curves[0].life.meter != BY_DAYS

    def along(at: Any) -> Any:
        return at if by_distance else [time_of(min(day, _LAST_DAY) * DAY_S) for day in at]

    series: list[Series] = []
    for index, curve in enumerate(curves):
        name, colour = curve.life.position or _("Measured"), f"series-{index % SERIES_COLOURS + 1}"
        points = curve.placed if len(curve.placed) else curve.points
        days = [kit.format_value(time_of(time), "date", page.units) for time in points["time"]]
        x = along(points["at"])
        series.append(kit.Line(name, x, points["value"], colour=colour, markers=True, labels=days))
        if index == 0 and (band := curve.band()):
            at, lower, upper = band
            series.append(
                kit.Band(
                    _("80 % prediction interval"),
                    along(at),
                    None,
                    lower=lower,
                    upper=upper,
                    colour=colour,
                    legend=False,
                )
            )
        if forecast := curve.forecast():
            label = _("%(position)s, forecast") % {"position": name} if curve.life.position else _("Forecast")
            series.append(
                kit.Line(label, along(forecast[0]), forecast[1], colour=colour, dash=True, legend=False)
            )
    references = [kit.Reference(_("Limit"), y=parameter.limit, colour="bad")]
    note = _("The parts now installed, by date, because meter readings do not cover their measurements.")
    if by_distance:
        references.append(kit.Reference(_("Now"), x=curves[0].now_at))
        note = _("The parts now installed. A dotted line is the forecast.")
    if any(isinstance(each, kit.Band) for each in series):
        note += " " + _("The shading is the 80 % prediction interval of the part that is due first.")
    return kit.Chart(
        f"wear-{parameter.pk}" if by_distance else f"wear-{parameter.pk}-days",
        parameter.name,
        series,
        x=kit.Axis(_("Vehicle's use"), "distance") if by_distance else kit.Axis(_("Time"), "date"),
        y=kit.Axis("", unit=parameter.unit),
        references=references,
        note=note,
        meter=parameter.meter,
        more=(
            _("The measurements"),
            page.records_url("measurements", parameter=parameter, period="all", **{"from": None, "to": None}),
        ),
    )


def _parameter_url(filters: LifeFilters, parameter: Parameter) -> str:
    return filters.url("parameter-detail", parameter.pk, period=None, meter=None)


def parameter_links(filters: LifeFilters) -> list[tuple[str, str]]:
    return [(each.name, _parameter_url(filters, each)) for each in filters.component.parameter_set.all()]


def by_condition(filters: LifeFilters) -> Iterator[kit.Notice]:
    """A measured part is also replaced at its limit, whatever its failures say."""
    life = filters.life
    for parameter in life.component.parameter_set.all():
        if life.selection.meter not in (parameter.meter, BY_DAYS):
            continue
        if (age := ResidualLives(life.selection, parameter.pk).usual_life()) is None:
            continue
        words = _(
            "It is also measured. Replace one when its %(parameter)s reaches %(limit)s: for half of those "
            "now installed, that is forecast by an age of %(age)s."
        ) % {
            "parameter": parameter.name,
            "limit": f"{format_number(parameter.limit)} {parameter.unit}".strip(),
            "age": kit.format_value(rounded(age, life), "distance", life_units(life)),
        }
        yield kit.Notice(
            words, link=(_("Each part's forecast"), _parameter_url(filters, parameter) + "#parts")
        )


COMPONENT_ACTIONS.add("parameters", parameter_links)
REPLACEMENT_NOTICES.add("by_condition", by_condition)
