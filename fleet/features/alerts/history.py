from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fleet.features.alerts.models import AlertRules, Target
from fleet.platform.access import Actor
from fleet.records.history import HISTORY_KINDS, HistoryKind, fleet_wide


def _own_targets(actor: Actor) -> Q:
    return Q(record_id__in=Target.objects.filter(depot__in=actor.depot_ids or ()).values("pk"))


HISTORY_KINDS.add("targets", HistoryKind(_("target"), visible_in_depots=_own_targets), order=100)
HISTORY_KINDS.add(
    "alert_rules", HistoryKind(_("alert rules"), AlertRules, visible_in_depots=fleet_wide), order=110
)
