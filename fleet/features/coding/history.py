from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fleet.features.coding.models import CodingStep
from fleet.features.coding.selectors.suggestions import visible_steps
from fleet.platform.access import Actor
from fleet.records.history import HISTORY_KINDS, HistoryKind


def _visible(actor: Actor) -> Q:
    return Q(record_id__in=visible_steps(actor).values("pk"))


HISTORY_KINDS.add("coding", HistoryKind(_("job coding"), CodingStep, visible_in_depots=_visible), order=75)
