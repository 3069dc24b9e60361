from functools import partial

from django.urls import reverse

from fleet.features.parts.models import Component
from fleet.features.planning.selectors.predictions import PREDICTORS, Predictor
from fleet.features.prognostics import stored
from fleet.features.prognostics.models import SignalResult
from fleet.features.prognostics.selectors import health, life
from fleet.features.prognostics.updating import update
from fleet.features.signals.models import Signal
from fleet.results.layers import Layer
from fleet.results.rebuild.registry import FLEET_RESULTS, FleetResult


def _awaits_worker(layer: Layer) -> bool:
    return bool(stored.lagging(layer, rested=True))


for _layer, _task in ((stored.HEALTH, "judge_signals"), (stored.LIVES, "forecast_from_signals")):
    FLEET_RESULTS.add(
        f"signal_{_layer.name}",
        FleetResult(
            partial(_awaits_worker, _layer), _task, partial(update, _layer), stored.drop_all, (SignalResult,)
        ),
    )

PREDICTORS.add(
    "drift",
    Predictor(
        health.limit_predictions,
        lambda: dict(Signal.objects.values_list("pk", "name")),
        health.BASES,
        lambda vehicle_id, signal_id: reverse("signal-drift", args=[vehicle_id], query={"signal": signal_id}),
        partial(stored.terms_are_lagging, stored.HEALTH),
    ),
)
PREDICTORS.add(
    "signals",
    Predictor(
        life.life_predictions,
        lambda: dict(Component.objects.values_list("pk", "name")),
        life.BASES,
        lambda _vehicle_id, component_id: reverse("signal-life", query={"component": component_id}),
        partial(stored.terms_are_lagging, stored.LIVES),
    ),
)
