from django.utils.translation import gettext_lazy as _

from fleet.records.history import HISTORY_KINDS, HistoryKind
from fleet.records.past_names import MERGE

HISTORY_KINDS.add(MERGE, HistoryKind(_("merge")), order=10)
