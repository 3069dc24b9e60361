from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.prognostics.stored import has_signals
from fleet.ui import kit


def tabs(filters: kit.Filters) -> kit.Tabs | None:
    if not has_signals():
        return None
    labels = {
        "fails-next": _("What will fail next"),
        "signal-health": _("Early warning"),
        "signal-life": _("Life from signals"),
        "damage": _("Damage from loads"),
    }
    path = filters.request.path
    return kit.Tabs([(label, filters.url(name), reverse(name) == path) for name, label in labels.items()])
