"""The vehicles side by side, to search and to sort by any figure."""

import math
from typing import Any

import numpy as np
from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.failure_flow.cards import by_meter
from fleet.features.failure_flow.caveats import flow_caveats
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.selectors import RETIRED, readiness
from fleet.features.shifts.filters import ClockFilters
from fleet.features.vehicles.selectors import vehicle_columns
from fleet.features.wear.selectors.residual_life import DATED_WITHIN_S, residual_freshness
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.calendar import time_of
from fleet.ui import kit
from fleet.ui.figure_context import period_query
from fleet.ui.formats import format_number
from fleet.ui.states import STATE_STYLES, StateStyle
from reliability_core.operations.states import State


class VehicleFilters(ClockFilters):
    q = forms.CharField(
        label=_("Search"),
        required=False,
        max_length=200,
        widget=forms.SearchInput({"placeholder": _("Code, plate or VIN")}),
    )


def state_style(state: float) -> StateStyle:
    if math.isnan(state):
        return StateStyle("", "", "")
    return StateStyle(_("Retired"), "", "") if state == RETIRED else STATE_STYLES[State(int(state))]


@requires(Permission.READ)
@kit.kept_page(at="vehicle-list")
def vehicle_list(request: FleetRequest) -> kit.Context:
    filters = VehicleFilters(request)
    filters.order_fields(["q"])
    stale = residual_freshness(filters.selection).stale
    selection, flow = filters.selection, FailureFlow(filters.selection)
    rows = vehicle_columns(request.actor, flow, filters.value("q") or "")
    count = format_number(len(rows["id"]), 0)
    table = kit.Table(
        "vehicles",
        _("Vehicles"),
        _columns(filters, rows, metered=by_meter(flow)),
        rows,
        sortable=True,
        sort="code",
        note=_("%(count)s in all. The figures are for the period; choose a heading to sort by it.")
        % {"count": count},
        empty=_("No vehicle matches these filters.") if request.GET else _("There are no vehicles yet."),
        meter=filters.meter,
        caveats=readiness_caveats(selection, readiness(selection)) + flow_caveats(flow),
    )
    return {
        "title": _("Vehicles"),
        "actions": [(_("Add a vehicle"), kit.add_url(request.actor, "vehicles"))],
        "filters": filters,
        "stale": stale,
        "content": [table],
    }


def _columns(filters: kit.Filters, rows: dict[str, Any], *, metered: bool) -> list[kit.Column]:
    horizon_s = filters.selection.now.timestamp() + DATED_WITHIN_S
    period = period_query(filters.selection)

    def due_on(row: dict[str, Any]) -> object:
        return time_of(row["due_s"], filters.zone).date() if row["due_s"] < horizon_s else None

    def link(row: dict[str, Any]) -> str:
        return reverse("vehicle-detail", args=[row["id"]], query=period)

    def failures(row: dict[str, Any]) -> str:
        return filters.url("record-list", "failures", show="counted", vehicle=row["code"])

    def costs(row: dict[str, Any]) -> str:
        return filters.url("cost-records", vehicle=row["code"])

    columns = [
        kit.Column("code", _("Vehicle"), link=link),
        kit.Column("model", _("Model"), missing="", wide_only=True, optional=True),
        kit.Column("depot", _("Depot"), missing="", wide_only=True, optional=True),
        kit.Column(
            "state",
            _("Now"),
            "badge",
            value=lambda row: state_style(row["state"]).label,
            tone=lambda row: state_style(row["state"]).colour,
        ),
        kit.Column("alpha_t", _("Readiness α_T"), "share", optional=True),
        kit.Column("alpha_b", _("Release α_B"), "share", optional=True),
        kit.Column("days_lost", _("Days off the line"), "number", digits=1, optional=True),
        kit.Column("failures", _("Failures"), "integer", link=failures),
    ]
    if metered:
        columns += [
            kit.Column(
                "unmetered",
                _("Of them outside the readings"),
                "integer",
                missing="",
                optional=True,
                wide_only=True,
            ),
            kit.Column("distance", _("Run") if filters.meter == "hours" else _("Driven"), "distance"),
            kit.Column("flow", _("Failure flow"), "rate", digits=3),
            kit.Column("flow_lower", _("Failure flow, lower 90 % bound"), "rate", export_only=True),
            kit.Column("flow_upper", _("Failure flow, upper 90 % bound"), "rate", export_only=True),
        ]
    else:
        columns.append(kit.Column("yearly", _("Failures a year"), "number", digits=2))
        if np.isfinite(rows["distance"]).any():
            label = _("In the fleet") if filters.meter == "days" else _("Use")
            columns.append(kit.Column("distance", label, "distance"))
    money = [
        kit.Column("total", _("Workshop cost"), "money", missing="", link=costs),
        kit.Column("per_unit", _("Cost rate"), "money_rate", digits=3, missing="", wide_only=True),
        kit.Column("expenses", _("Expenses"), "money", missing="", link=costs, export_only=True),
    ]
    columns += [column for column in money if np.isfinite(rows[column.name]).any()]
    if np.isfinite(rows["lifetime"]).any():
        columns.append(kit.Column("lifetime", _("Since new"), "distance", wide_only=True))
    if np.isfinite(rows["due_s"]).any():
        columns.append(kit.Column("due_s", _("Next wear limit"), "date", value=due_on, missing=""))
    return columns
