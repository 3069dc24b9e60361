from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fleet.features.planning.models import ServicePlan
from fleet.features.planning.services import visible_plans
from fleet.platform.access import Actor
from fleet.records.history import HISTORY_KINDS, HistoryKind


def _visible(actor: Actor) -> Q:
    return Q(record_id__in=visible_plans(actor).values("pk"))


HISTORY_KINDS.add(
    "plans", HistoryKind(_("maintenance plan"), ServicePlan, visible_in_depots=_visible), order=70
)
