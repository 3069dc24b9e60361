from django.utils.translation import gettext_lazy as _

from fleet.platform.models.settings import FleetSettings
from fleet.records.history import HISTORY_KINDS, HistoryKind, fleet_wide

HISTORY_KINDS.add(
    "settings", HistoryKind(_("settings"), FleetSettings, visible_in_depots=fleet_wide), order=120
)
