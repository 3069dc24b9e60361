from django.utils.translation import gettext_lazy as _

from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.models.feeds import Feed
from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("fault_codes", HistoryKind(_("fault code"), FaultCode), order=30)
HISTORY_KINDS.add("devices", HistoryKind(_("unknown device")), order=40)
HISTORY_KINDS.add("trackers", HistoryKind(_("tracker")), order=50)
HISTORY_KINDS.add("reported_values", HistoryKind(_("value from trackers")), order=55)
HISTORY_KINDS.add("feeds", HistoryKind(_("feed"), Feed, administrative=True), order=150)
