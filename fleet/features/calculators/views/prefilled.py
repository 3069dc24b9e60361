"""Buttons that open the calculators filled with a component's or a vehicle's data."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.calculators import selectors as method_inputs
from fleet.features.calculators.selectors import Inputs, WearInputs
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.parts.selectors.life import ComponentLife
from fleet.features.wear.models import Parameter
from fleet.features.wear.selectors.residual_life import ResidualLives
from fleet.features.wear.views.tables import part_name
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.coverage import on_main_meter
from fleet.results.selection import Selection, select
from fleet.ui import kit
from reliability_core.laws import Exponential

Opening = tuple[
    str, str, Inputs | None
]  # a label, the method's name, and its inputs if the records give them


@dataclass
class Calculators(kit.Component):
    heading: str
    openings: Sequence[Opening]
    vehicle_id: int | None = None
    component_id: int | None = None

    template = "calculators/prefilled.html"

    def __bool__(self) -> bool:
        return any(inputs for _label, _name, inputs in self.openings)

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        records = {"vehicle": self.vehicle_id, "component": self.component_id}
        return {
            "heading": self.heading,
            "records": [(name, str(pk)) for name, pk in records.items() if pk],
            "openings": [
                (label, reverse("method-detail", args=[name]), _as_json(inputs))
                for label, name, inputs in self.openings
                if inputs
            ],
        }


def component_calculators(life: ComponentLife, law: str) -> list[Calculators]:
    openings: list[Opening] = []
    if fit := life.fitted(law).fit:
        sampled = life.sample.size > method_inputs.MOST_LIVES
        openings = [
            (
                _("Inspection interval"),
                "diagnostic_interval",
                method_inputs.inspection_interval(fit.law, life.selection),
            ),
            (_("Sample size"), "sample_size_plan", method_inputs.sample_size(fit.law, life.selection)),
            (
                _("Fit a sample of these lives") if sampled else _("Fit these lives"),
                "fit_life",
                method_inputs.life_fit(life, law),
            ),
        ]
    return [
        Calculators(_("Calculate further"), openings, component_id=life.component.pk),
        *(
            parameter_calculators(life.selection, parameter)
            for parameter in life.component.parameter_set.all()
        ),
    ]


def parameter_calculators(selection: Selection, parameter: Parameter) -> Calculators:
    wear = WearInputs(selection, parameter)
    openings = [
        (_("Diagnostic limits"), "diagnostic_limits", wear.diagnostic_limits()),
        (
            _("Permissible wear of the most worn part"),
            "permissible_wear",
            wear.permissible_wear(wear.most_worn()),
        ),
    ]
    heading = _("Calculate with %(parameter)s") % {"parameter": parameter.name}
    return Calculators(heading, openings, component_id=parameter.component_id)


@requires(Permission.READ)
def vehicle_calculators(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    fleet = select(request.actor, fleet=request.fleet)
    own = replace(fleet, vehicle_id=pk)
    content = [_whole_vehicle(own)]
    lives = ResidualLives(own, any_meter=True)[:]
    wear = {each.pk: WearInputs(fleet, each) for each in {life.parameter for life in lives}}
    for life in sorted(lives, key=part_name):
        inputs = wear[life.parameter.pk]
        part = inputs.part_at(pk, life.position_id)
        openings = [
            (_("Residual life"), "degradation_forecast", inputs.forecast(part)),
            (_("Permissible wear"), "permissible_wear", inputs.permissible_wear(part)),
            (_("Diagnostic limits"), "diagnostic_limits", inputs.diagnostic_limits(part)),
        ]
        content.append(Calculators(part_name(life), openings, pk, life.parameter.component_id))
    nothing = kit.Empty(
        _("Nothing to fill a calculator with yet"),
        _("It needs meter readings, and failures or wear measurements."),
        (_("All calculators"), reverse("method-list")),
    )
    context = {
        "title": _("Calculators for %(vehicle)s") % {"vehicle": vehicle.code},
        "crumbs": [
            (_("Vehicles"), reverse("vehicle-list")),
            (vehicle.code, reverse("vehicle-detail", args=[pk])),
        ],
        "content": [kit.Grid(filter(None, content))] if any(content) else [nothing],
    }
    return kit.render_page(request, "ui/page.html", context)


def _whole_vehicle(selection: Selection) -> Calculators:
    """Its failures are taken to come at random, at its own flow over all history."""
    selection = on_main_meter(selection)
    openings: list[Opening] = []
    if per_1000 := FailureFlow(selection).total().per_1000:
        law = Exponential(per_1000 / 1000)
        openings = [
            (
                _("Inspection interval"),
                "diagnostic_interval",
                method_inputs.inspection_interval(law, selection),
            ),
            (_("Sample size"), "sample_size_plan", method_inputs.sample_size(law, selection)),
        ]
    return Calculators(_("The whole vehicle, by its failure flow"), openings, selection.vehicle_id)


def _as_json(inputs: Mapping[str, Any]) -> str:
    """For the `inputs` field of a form posted to a method's page: a link would be too long."""
    return json.dumps(inputs, separators=(",", ":"), default=lambda array: array.tolist())
