from django.utils.translation import gettext_lazy as _

from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("series", HistoryKind(_("stretch of samples")), order=25)
