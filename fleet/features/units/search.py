from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.search.names import former_names_by_id, formerly
from fleet.features.search.sources import SOURCES, Hit, Source, best_named
from fleet.features.units.kinds import UNITS
from fleet.features.units.models import Unit
from fleet.platform.access import Actor


def _find(actor: Actor, text: str) -> list[Hit]:
    former, rows = (
        former_names_by_id(Unit),
        UNITS.visible_to(actor).values_list("pk", "serial", "component__name"),
    )
    found = best_named(text, ((row, [row[1], *former.get(row[0], ())]) for row in rows))
    return [
        Hit(serial, reverse("unit-detail", args=[pk]), formerly(former[pk]) or component)
        for pk, serial, component in found
    ]


SOURCES.add("units", Source(_("Serial units"), _find), order=35)
