from django.utils.translation import gettext_lazy as _

from fleet.features.search.names import named_hits
from fleet.features.search.sources import SOURCES, Source
from fleet.features.signals.models import Signal

SOURCES.add(
    "signals", Source(_("Signals"), lambda _actor, text: named_hits(Signal, text, "signal-detail")), order=45
)
