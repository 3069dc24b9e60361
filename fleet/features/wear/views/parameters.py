"""The measured parameters: what their parts have left, and how well that has been forecast."""

from collections.abc import Callable
from typing import Any

import numpy as np
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.wear.models import Parameter
from fleet.features.wear.selectors.backtest import forecast_backtests
from fleet.features.wear.selectors.residual_life import ResidualLives, left_out_notes, residual_freshness
from fleet.features.wear.views.backtest import backtest_parts, paths_chart
from fleet.features.wear.views.tables import remaining_columns
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.registry import Registry
from fleet.results.selection import Selection
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.operations.arrays import DAY_S

SOON_DAYS = 30
# Higher features add to a parameter's page in their `sections`.
PARAMETER_SECTIONS: Registry[Callable[[Selection, Parameter], kit.Component]] = Registry("sections")


def _range(parameter: Parameter) -> str:
    return f"{format_number(parameter.nominal)} → {format_number(parameter.limit)} {parameter.unit}".strip()


@requires(Permission.READ)
def parameter_list(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request, without=["period", "meter"])
    selection = filters.selection
    stale = residual_freshness(selection).stale
    lives = ResidualLives(selection, any_meter=True, or_days=True, without_gone=True)
    backtests = forecast_backtests(selection, list(lives.parameters))
    soon = (lives.due_s < selection.now.timestamp() + SOON_DAYS * DAY_S) | (lives.remaining == 0)
    rows = [
        {
            "pk": pk,
            "name": parameter.name,
            "range": _range(parameter),
            "parts": np.count_nonzero(lives.parameter_ids == pk),
            "soon": np.count_nonzero(soon & (lives.parameter_ids == pk)),
            **{
                name: getattr(backtests[pk].backtest, name) if pk in backtests else None
                for name in ("life_count", "error", "textbook_error", "coverage")
            },
        }
        for pk, parameter in lives.parameters.items()
    ]
    table = kit.Table(
        "parameters",
        _("Wear parameters"),
        [
            kit.Column("name", _("Parameter"), link=lambda row: filters.url("parameter-detail", row["pk"])),
            kit.Column("range", _("New → limit"), wide_only=True, nowrap=True),
            kit.Column("parts", _("Parts measured"), "integer", wide_only=True),
            kit.Column("soon", _("Due in %(days)d days") % {"days": SOON_DAYS}, "integer"),
            kit.Column("life_count", _("Lives tested"), "integer", wide_only=True),
            kit.Column("error", _("Forecast error"), "share"),
            kit.Column("textbook_error", _("Textbook error"), "share", wide_only=True),
            kit.Column("coverage", _("Coverage of the 80 % interval"), "share", digits=0, wide_only=True),
        ],
        rows,
        sortable=True,
        sort="name",
        note=_("Errors are a share of the true life, from forecasts of the fleet's own finished lives."),
        empty=_("No wear parameter is set up. Give one its value when new and its limit, then measure it."),
    )
    context = {
        "title": _("Wear"),
        "lead": _("What is measured, what reaches its limit next, and how well the forecasts have done."),
        "actions": [(_("Add a parameter"), kit.add_url(request.actor, "parameters"))],
        "filters": filters,
        "stale": stale,
        "content": [table, *map(kit.Notice, left_out_notes(selection))],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.READ)
def parameter_detail(request: FleetRequest, pk: int) -> HttpResponse:
    parameter = get_object_or_404(Parameter.objects.select_related("component"), pk=pk)
    filters = kit.Filters(request, without=["period", "meter"])
    selection, component = filters.selection, parameter.component
    stale, lives = (
        residual_freshness(selection).stale,
        ResidualLives(selection, pk, any_meter=True, or_days=True, without_gone=True),
    )
    content: list[Any] = [
        *backtest_parts(parameter, forecast_backtests(selection, [pk]).get(pk), measured=len(lives) > 0),
        paths_chart(selection, parameter),
        _parts_table(lives, parameter, kit.units_of(request)),
        *map(kit.Notice, left_out_notes(selection, [pk])),
        *(section(selection, parameter) for section in PARAMETER_SECTIONS.values()),
    ]
    context = {
        "title": parameter.name,
        "lead": _("From new to the limit: %(range)s") % {"range": _range(parameter)},
        "crumbs": [(_("Wear"), reverse("parameter-list"))],
        "actions": [
            (
                _("Life of %(component)s") % {"component": component},
                component and filters.url("component-detail", component.pk),
            ),
            (
                _("The measurements"),
                filters.url("record-list", "measurements", parameter=parameter, period="all"),
            ),
        ],
        "filters": filters,
        "stale": stale,
        "content": content,
    }
    return kit.render_page(request, "ui/page.html", context)


def _parts_table(lives: ResidualLives, parameter: Parameter, units: kit.Units) -> kit.Table:
    by_days = lives.forecasts["by_days"]
    notes = {
        _(
            "Parts counted in days, because meter readings do not cover their measurements: %(count)d."
        ): by_days,
        _("Parts with a measurement outside the meter readings, placed by the vehicle's usage: %(count)d."): (
            (lives.rows["estimated"] > 0) & ~by_days
        ),
    }
    return kit.Table(
        "parts",
        _("Parts in service, the least left first"),
        [
            kit.vehicle_column(fragment="wear", nowrap=True),
            kit.Column("position", _("Position"), optional=True),
            kit.Column("value", _("Measured"), "number", unit=parameter.unit, wide_only=True),
            kit.Column("measured_at", _("Measured on"), "date", wide_only=True),
            *remaining_columns(units),
            kit.Column(
                "textbook_remaining",
                _("By the textbook"),
                "distance",
                meter=lambda life: life.meter,
                wide_only=True,
            ),
            kit.Column("basis", _("Based on"), value=lambda life: life.explanation, export_only=True),
        ],
        lives,
        page_size=20,
        note=" ".join(text % {"count": parts.sum()} for text, parts in notes.items() if parts.any()),
        empty=_("No part now in service has been measured."),
        meter=parameter.meter,
    )
