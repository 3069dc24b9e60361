from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.search.names import former_names_by_id, formerly
from fleet.features.search.sources import SOURCES, Hit, Source, best_named
from fleet.platform.access import Actor, known_vehicles, present_vehicles
from fleet.platform.models.vehicles import Vehicle


def _find(actor: Actor, text: str) -> list[Hit]:
    """Of a vehicle that has left the actor's depots only the code is known, as on its page."""
    former, fields = former_names_by_id(Vehicle), ("pk", "model__name", "plate", "vin")
    facts = {pk: rest for pk, *rest in present_vehicles(actor).order_by().values_list(*fields)}
    codes = known_vehicles(actor).values_list("pk", "code")
    names = (((pk, code), [code, *former[pk], *facts.get(pk, [])[1:]]) for pk, code in codes)
    return [
        Hit(
            code,
            reverse("vehicle-detail", args=[pk]),
            " · ".join(filter(None, [*facts.get(pk, []), formerly(former[pk])])),
        )
        for pk, code in best_named(text, names)
    ]


SOURCES.add("vehicles", Source(_("Vehicles"), _find), order=10)
