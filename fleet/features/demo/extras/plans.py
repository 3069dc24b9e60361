"""The simulated fleet's maintenance plans."""

from datetime import timedelta

from django.utils import timezone

from fleet.features.demo.laws import MAJOR_SERVICE, MINOR_SERVICE, MODELS
from fleet.features.planning.services import save_plan
from fleet.platform.access import Actor
from fleet.platform.models.names import VehicleModel
from fleet.platform.models.vehicles import Vehicle

_MONTHS = {MINOR_SERVICE.kind: 6, MAJOR_SERVICE.kind: 18}
# The simulated shop aims at the laws' intervals and scatters round them, so the plans allow a little more.
_ALLOWANCE = {"km": 31 / 30, "hours": 1.04}


def add_plans(actor: Actor) -> None:
    for name in VehicleModel.objects.filter(name__in=MODELS).values_list("name", flat=True):
        meter = MODELS[name].meter
        for service, included in ((MINOR_SERVICE, []), (MAJOR_SERVICE, [MINOR_SERVICE.kind])):
            values = {
                "kind": service.kind,
                "model": name,
                f"every_{meter}": round(service.every[meter] * _ALLOWANCE[meter]),
                "every_months": _MONTHS[service.kind],
                f"warn_{meter}": MINOR_SERVICE.every[meter] / 10,
                "warn_days": 14,
                "includes": included,
            }
            save_plan(values, actor)


def add_missed_inspection(actor: Actor) -> None:
    """So that something is overdue on whatever day the demo is made."""
    if vehicle := Vehicle.objects.filter(retired_on=None).order_by("code").first():
        starts_on = timezone.localdate() - timedelta(days=100)
        save_plan(
            {"kind": "Brake test", "vehicle": vehicle.code, "every_months": 3, "starts_on": starts_on}, actor
        )
