from django.utils.translation import gettext_lazy as _

from fleet.features.search.names import named_hits
from fleet.features.search.sources import SOURCES, Source
from fleet.features.wear.models import Parameter

SOURCES.add(
    "parameters",
    Source(_("Wear parameters"), lambda _actor, text: named_hits(Parameter, text, "parameter-detail")),
    order=40,
)
