from django.utils.translation import gettext_lazy as _

from fleet.features.attachments.models import Attachment
from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("attachments", HistoryKind(_("attachment"), Attachment), order=75)
