from django.utils.translation import gettext_lazy as _

from fleet.records.history import HISTORY_KINDS, HistoryKind, fleet_wide

HISTORY_KINDS.add(
    "replacement_costs", HistoryKind(_("replacement costs"), visible_in_depots=fleet_wide), order=80
)
