from django.utils.translation import gettext_lazy as _

from fleet.features.defects.models import Checklist
from fleet.records.history import HISTORY_KINDS, HistoryKind, fleet_wide

HISTORY_KINDS.add(
    "checklists", HistoryKind(_("checklist"), Checklist, visible_in_depots=fleet_wide), order=72
)
