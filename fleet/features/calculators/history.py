from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import Actor
from fleet.records.history import HISTORY_KINDS, HistoryKind


def _own(actor: Actor) -> Q:
    return Q(vehicle=None, origin__user__isnull=False, origin__user=actor.user_id)


HISTORY_KINDS.add("calculations", HistoryKind(_("saved calculation"), visible_in_depots=_own), order=60)
