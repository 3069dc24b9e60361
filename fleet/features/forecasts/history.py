from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import Actor
from fleet.records.history import HISTORY_KINDS, HistoryKind


def _own_depots(actor: Actor) -> Q:
    return Q(record_id__in=actor.depot_ids)


HISTORY_KINDS.add("needs", HistoryKind(_("vehicles needed"), visible_in_depots=_own_depots), order=90)
