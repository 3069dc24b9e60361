from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fleet.features.replacement.selectors.plan import saved_plans
from fleet.platform.access import Actor
from fleet.records.history import HISTORY_KINDS, HistoryKind


def _visible(actor: Actor) -> Q:
    return Q(record_id__in=[each.pk for each in saved_plans(actor)])


HISTORY_KINDS.add("replacement_pins", HistoryKind(_("pin in the replacement plan")), order=92)
HISTORY_KINDS.add(
    "replacement_plans", HistoryKind(_("replacement plan"), visible_in_depots=_visible), order=93
)
