"""The simulated fleet's maintenance plans."""

from fleet.access import Actor
from fleet.demo.laws import MAJOR_SERVICE, MINOR_SERVICE, MODELS
from fleet.models import VehicleModel
from fleet.services.plans import save_plan

_MONTHS = {MINOR_SERVICE.kind: 6, MAJOR_SERVICE.kind: 18}


def add_plans(actor: Actor) -> None:
    for name in VehicleModel.objects.filter(name__in=MODELS).values_list("name", flat=True):
        meter = MODELS[name].meter
        for service, included in ((MINOR_SERVICE, []), (MAJOR_SERVICE, [MINOR_SERVICE.kind])):
            values = {
                "kind": service.kind,
                "model": name,
                f"every_{meter}": service.every[meter],
                "every_months": _MONTHS[service.kind],
                f"warn_{meter}": MINOR_SERVICE.every[meter] / 10,
                "warn_days": 14,
                "includes": included,
            }
            save_plan(values, actor)
