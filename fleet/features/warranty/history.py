from django.utils.translation import gettext_lazy as _

from fleet.features.warranty.models import Claim
from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("claims", HistoryKind(_("warranty claim"), Claim), order=95)
