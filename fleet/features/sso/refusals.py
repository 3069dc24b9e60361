"""Why an outside login ends without a session."""

from django.utils.translation import gettext_lazy as _


class Refusal(Exception):
    """`message` is for the person, `cause` for the history, and `detail` for the log."""

    cause: str
    message: object

    def __init__(self, detail: str = "") -> None:
        self.detail = detail

    def __str__(self) -> str:
        return str(self.message) % {"detail": self.detail}


class ProviderFault(Refusal):
    cause = "provider_fault"
    message = _(
        "The company's sign-in service is not working. %(detail)s Try again later, or tell an administrator. "
        "An account with a password of its own can still log in here."
    )


class Cancelled(Refusal):
    cause = "provider_refused"
    message = _("The login was cancelled or refused at the company's sign-in service. You can start again.")


class Stale(Refusal):
    cause = "provider_stale"
    message = _("That login was used already, took over ten minutes, or began elsewhere. Start again.")


class NoGroup(Refusal):
    cause = "no_group"
    message = _("Your company account is in no group that has access here. Ask an administrator.")


class NoClaim(Refusal):
    cause = "no_groups_claim"
    message = _(
        "Your company account is in no group, or the sign-in service sends none in “%(detail)s”. "
        "Ask an administrator."
    )


class NoDepot(Refusal):
    cause = "no_depot"
    message = _("Your groups give access only to depots that do not exist here. Tell an administrator.")


class SwitchedOff(Refusal):
    cause = "switched_off"
    message = _("This account is switched off. Ask an administrator.")


class NoAdministrator(Refusal):
    cause = "no_administrator"
    message = _("This installation first needs an administrator with a password of their own.")
