from django.utils.translation import gettext_lazy as _

from fleet.features.notifications.models import Channel
from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("channels", HistoryKind(_("recipient"), Channel, administrative=True), order=160)
