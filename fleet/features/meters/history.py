from django.utils.translation import gettext_lazy as _

from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("held_value", HistoryKind(_("conflicting value")), order=20)
