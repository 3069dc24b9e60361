from django.utils.translation import gettext_lazy as _

from fleet.features.accounts.services.sign_ins import SIGN_IN_CAUSES
from fleet.features.sso.models import Identity
from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("identities", HistoryKind(_("outside identity"), Identity, administrative=True), order=132)

SIGN_IN_CAUSES.add("provider_fault", _("the provider is not working"))
SIGN_IN_CAUSES.add("provider_refused", _("cancelled or refused at the provider"))
SIGN_IN_CAUSES.add("provider_stale", _("the provider's answer was used already or too old"))
SIGN_IN_CAUSES.add("no_group", _("in no group that has access"))
SIGN_IN_CAUSES.add("no_groups_claim", _("the provider sent no groups"))
SIGN_IN_CAUSES.add("no_depot", _("the depots of their groups do not exist"))
SIGN_IN_CAUSES.add("no_administrator", _("there is no local administrator"))
