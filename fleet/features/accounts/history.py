from django.utils.translation import gettext_lazy as _

from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("people", HistoryKind(_("person"), administrative=True), order=130)
HISTORY_KINDS.add("tokens", HistoryKind(_("token"), administrative=True), order=140)
