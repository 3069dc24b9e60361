from django.utils.translation import gettext_lazy as _

from fleet.features.accounts.services.sign_ins import SIGN_IN_CAUSES
from fleet.records.history import HISTORY_KINDS, HistoryKind

HISTORY_KINDS.add("people", HistoryKind(_("person"), administrative=True), order=130)
HISTORY_KINDS.add("tokens", HistoryKind(_("token"), administrative=True), order=140)
HISTORY_KINDS.add(
    "second_factor", HistoryKind(_("who needs a second factor"), administrative=True), order=135
)

SIGN_IN_CAUSES.add("password", _("password"))
SIGN_IN_CAUSES.add("password_totp", _("password and code"))
SIGN_IN_CAUSES.add("password_recovery_codes", _("password and recovery code"))
SIGN_IN_CAUSES.add("provider", _("single sign-on"))
SIGN_IN_CAUSES.add("provider_totp", _("single sign-on and code"))
SIGN_IN_CAUSES.add("provider_recovery_codes", _("single sign-on and recovery code"))
SIGN_IN_CAUSES.add("link", _("link from the terminal"))
SIGN_IN_CAUSES.add("link_totp", _("link from the terminal and code"))
SIGN_IN_CAUSES.add("link_recovery_codes", _("link from the terminal and recovery code"))
SIGN_IN_CAUSES.add("unknown_name", _("no such account"))
SIGN_IN_CAUSES.add("wrong_password", _("wrong password"))
SIGN_IN_CAUSES.add("switched_off", _("the account is switched off"))
SIGN_IN_CAUSES.add("locked", _("locked out after wrong passwords"))
SIGN_IN_CAUSES.add("wrong_code", _("wrong code"))
SIGN_IN_CAUSES.add("codes_locked", _("locked out after wrong codes"))
SIGN_IN_CAUSES.add("unreadable", _("the second factor cannot be decrypted"))
