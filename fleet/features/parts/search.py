from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component
from fleet.features.search.names import named_hits
from fleet.features.search.sources import SOURCES, Source

SOURCES.add(
    "components",
    Source(_("Components"), lambda _actor, text: named_hits(Component, text, "component-detail")),
    order=30,
)
