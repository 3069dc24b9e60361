"""One unit: its age, cost and warranty, its wear, and where it has been."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.listings.base import edit_url
from fleet.features.units.kinds import FITTINGS, UNITS
from fleet.features.units.models import Unit
from fleet.features.units.selectors.states import UnitState, unit_states
from fleet.features.units.selectors.unit_history import UnitHistory
from fleet.features.units.views.listing import place_text
from fleet.features.wear.selectors.residual_life import ResidualLives
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.registry import Registry
from fleet.results.calendar import time_of
from fleet.results.freshness import freshness
from fleet.results.selection import select
from fleet.ui import kit
from reliability_core import money

UNIT_SECTIONS: Registry[Callable[[FleetRequest, Unit], Iterable[kit.Component]]] = Registry("sections")


@requires(Permission.READ)
def unit_detail(request: FleetRequest, pk: int) -> HttpResponse:
    actor, units = request.actor, kit.units_of(request)
    unit, selection = get_object_or_404(UNITS.visible_to(actor), pk=pk), select(actor, fleet=request.fleet)
    state = unit_states([unit], actor, selection.now)[pk]
    history = UnitHistory(unit, state, actor)
    charts = kit.Grid(_wear_charts(history, units))
    context = {
        "title": f"{unit.component} {unit}",
        "crumbs": [(_("Serial units"), reverse("unit-list"))],
        "actions": [
            (_("Edit"), edit_url(UNITS, unit) if UNITS.may_enter(actor) else ""),
            (_("History"), reverse("record-history", args=["units", pk])),
        ],
        "stale": freshness(selection).stale,
        "content": [
            kit.Grid([_age(state), *_wear_left(request, unit, state), _cost(history, state, units)]),
            _facts(history, state, units),
            charts or None,
            _fittings(request, history, state),
            *(part for section in UNIT_SECTIONS.values() for part in section(request, unit)),
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


def _age(state: UnitState) -> kit.Figure:
    return kit.Figure(
        _("Age"),
        state.age,
        "distance",
        meter=state.meter,
        meaning=_("Its use since it was new or rebuilt, up to the last meter reading."),
        reason=_("Meter readings do not cover one of its fittings."),
        formula=_("its age before the first fitting + Σ its vehicles' use while it was fitted"),
        records=[(_("Its fittings"), "#fittings")],
    )


def _wear_left(request: FleetRequest, unit: Unit, state: UnitState) -> Iterator[kit.Figure]:
    if not state.fitting:
        return
    selection = select(request.actor, vehicle=state.fitting.vehicle.code, fleet=request.fleet)
    for life in ResidualLives(selection, any_meter=True, or_days=True):
        if life.serial == unit.serial:
            yield kit.Figure(
                _("%(parameter)s: left to the limit") % {"parameter": life.parameter},
                life.remaining,
                "distance",
                lower=life.remaining_lower,
                upper=life.remaining_upper,
                confidence=0.8,
                forecast=True,
                meter=life.meter,
                meaning=life.explanation,
                reason=life.explanation,
            )


def _cost(history: UnitHistory, state: UnitState, units: kit.Units) -> kit.Figure:
    amounts = {"price": history.unit.price, "work": history.work_cost()}
    total = money.total([each for each in amounts.values() if each is not None])
    meaning = _("Its price, and the job lines that mended or rebuilt it.")
    if total is not None and (use := history.total_use):
        own = units.on(state.meter)
        words = {
            "cost": kit.format_value(total / use * 1000 * own.stored_per_shown, "money", own),
            "unit": own.label("distance"),
        }
        meaning += " " + _("So far %(cost)s per 1,000 %(unit)s.") % words
    return kit.Figure(
        _("Cost"),
        total,
        "money",
        meaning=meaning,
        reason=_("It has no price, and no job line has a cost for it."),
        formula=_("price + work"),
        working=" + ".join(kit.format_value(each or 0, "money", units) for each in amounts.values()),
    )


def _facts(history: UnitHistory, state: UnitState, units: kit.Units) -> kit.Facts:
    unit = history.unit

    def text(value: Any, kind: Any, own: kit.Units = units) -> str:
        return "" if value is None else kit.format_value(value, kind, own)

    return kit.Facts(
        [
            (_("Status"), state.status.label),
            (_("Fitted to"), place_text(state)),
            (_("Supplier"), unit.supplier),
            (_("Purchased"), text(unit.purchased_on, "date")),
            (_("Age before its first fitting"), text(unit.initial_km, "distance")),
            (_("Warranty until"), text(unit.warranty_until, "date")),
            (_("Warranty up to age"), text(unit.warranty_km, "distance")),
            (_("Rebuilds"), history.rebuilds or None),
            (
                _("Use in all lives"),
                text(history.total_use if history.rebuilds else None, "distance", units.on(state.meter)),
            ),
            (_("Scrapped"), text(unit.scrapped_on, "date")),
        ]
    )


def _wear_charts(history: UnitHistory, units: kit.Units) -> Iterator[kit.Chart]:
    for parameter in history.unit.component.parameter_set.all():
        if not (paths := history.wear_paths(parameter)):
            continue
        by_age = all(np.isfinite(points["age"]).all() for _rebuilt, points in paths)
        lines = []
        for number, (rebuilt, points) in enumerate(paths, 1):
            times = [time_of(time) for time in points["time"]]
            name = (_("Life %(number)d, rebuilt") if rebuilt else _("Life %(number)d")) % {"number": number}
            days = [kit.format_value(time, "date", units) for time in times]
            lines.append(
                kit.Line(name, points["age"] if by_age else times, points["value"], markers=True, labels=days)
            )
        yield kit.Chart(
            f"wear-{parameter.pk}",
            parameter.name,
            lines,
            x=kit.Axis(_("Its age"), "distance", from_zero=True) if by_age else kit.Axis(_("Time"), "date"),
            y=kit.Axis("", unit=parameter.unit),
            references=[kit.Reference(_("Limit"), y=parameter.limit, colour="bad")],
            note=_("Its measurements, on whichever vehicle and in whichever position they were taken."),
            meter=parameter.meter,
        )


def _fittings(request: FleetRequest, history: UnitHistory, state: UnitState) -> kit.Table:
    may_edit = FITTINGS.may_enter(request.actor)
    return kit.Table(
        "fittings",
        _("Fittings"),
        [
            kit.Column(
                "fitting__fitted_at",
                _("Fitted"),
                "date",
                link=lambda row: edit_url(FITTINGS, row.fitting) if may_edit else None,
            ),
            kit.Column(
                "fitting__vehicle__code",
                _("Vehicle"),
                link=lambda row: reverse("vehicle-detail", args=[row.fitting.vehicle_id]),
                nowrap=True,
            ),
            kit.Column("fitting__position__name", _("Position"), missing="", optional=True),
            kit.Column(
                "rebuilt",
                _("Came"),
                value=lambda row: _("rebuilt") if row.fitting.rebuilt else "",
                missing="",
                optional=True,
                wide_only=True,
            ),
            kit.Column("fitting__removed_at", _("Removed"), "date", missing="", wide_only=True),
            kit.Column(
                "why",
                _("Why"),
                value=lambda row: row.fitting.get_removal_display(),
                missing="",
                optional=True,
            ),
            kit.Column("use", _("Use"), "distance"),
            kit.Column("age", _("Age after it"), "distance", wide_only=True),
        ],
        history.fittings(),
        meter=state.meter,
        empty=_("It has not been fitted yet."),
    )
