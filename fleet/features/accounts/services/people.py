"""Accounts. They are switched off and never deleted, so that history keeps its names."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from axes.utils import reset as forget_failed_logins
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core import signing
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from fleet.platform.access import Actor, Permission
from fleet.platform.models.names import Depot, find_twin
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.people import Role, User
from fleet.platform.models.settings import FleetSettings
from fleet.platform.text import fold
from fleet.records.services import log_change

FIRST_LINK_LIFE = timedelta(days=1)
_FIRST_ACCOUNT = "first account"


class _LinkTokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        """Until the serial is raised, it is the value of 1.0.0's links."""
        return super()._make_hash_value(user, timestamp) + (
            f" {user.link_serial}" if user.link_serial else ""
        )

    def check_token(self, user: Any, token: str | None) -> bool:
        return super().check_token(user, token) and user.is_active and not user.from_provider


LINK_TOKENS = _LinkTokens()


def first_account_path() -> str | None:
    """The link for the person at the terminal, while the installation has no account."""
    if User.objects.exists():
        return None
    return reverse("first-account", args=[signing.dumps(None, salt=_FIRST_ACCOUNT).replace(":", ".")])


def opens_first_account(key: str) -> bool:
    try:
        signing.loads(key.replace(".", ":"), salt=_FIRST_ACCOUNT, max_age=FIRST_LINK_LIFE)
    except signing.BadSignature:
        return False
    return not User.objects.exists()


@transaction.atomic
def create_first_account(person: User) -> User:
    lock_accounts()
    if User.objects.exists():
        raise PermissionDenied(_("The first account has been created already."))
    person.role = Role.ADMINISTRATOR
    return save_person(person, Actor.system(person.username, EntryPoint.FORM), depots=[])


@transaction.atomic
def save_person(person: User, actor: Actor, *, depots: Iterable[Depot]) -> User:
    """Adds or edits an account. One without a password gets it through `password_link`."""
    actor.require(Permission.ADMINISTER)
    lock_accounts()
    stored = User.objects.select_for_update(no_key=True).get(pk=person.pk) if person.pk else None
    before = _described(stored) if stored else None
    if stored:
        switched_off = stored.is_active and not person.is_active
        person.session_serial = stored.session_serial + switched_off
        person.link_serial = stored.link_serial + switched_off
        person.password = stored.password  # it may have been changed since the form read it
    if not person.password:
        person.set_unusable_password()
    person.is_superuser = False  # from now on the role alone decides
    person.full_clean()
    person.save()
    person.depots.set(depots)
    if before and not local_administrators().exists():
        if User.objects.exclude(identity=None).filter(role=Role.ADMINISTRATOR, is_active=True).exists():
            raise ValidationError(_("Keep one local administrator, for when the provider is down."))
        raise ValidationError(_("Keep at least one active administrator with access to the whole fleet."))
    log_change(actor, "people", person.pk, before=before, after=_described(person))
    return person


def local_administrators() -> QuerySet[User]:
    """Those who can get in without the single sign-on provider."""
    administrators = User.objects.filter(Q(role=Role.ADMINISTRATOR) | Q(is_superuser=True))
    return administrators.filter(is_active=True, depots=None, identity=None)


def check_may_have_password(person: User) -> None:
    if person.from_provider:
        text = _("%(name)s logs in through the company's sign-in service, and has no password here.")
        raise ValidationError(text % {"name": person.username})


@transaction.atomic
def password_link(person: User, actor: Actor) -> str:
    """The path at which the person chooses a password. It works once, and cancels earlier links."""
    actor.require(Permission.ADMINISTER)
    check_may_have_password(person)
    note_event(person, actor, "password_link")
    cancel_links(person)
    key = [urlsafe_base64_encode(str(person.pk).encode()), LINK_TOKENS.make_token(person)]
    return reverse("password_reset_confirm", args=key)


@transaction.atomic
def cancel_links(person: User) -> None:
    User.objects.filter(pk=person.pk).update(link_serial=F("link_serial") + 1)
    person.refresh_from_db(fields=["link_serial"])


def login_name(request: Any, credentials: dict[str, Any] | None) -> str | None:
    """Under which failed logins are counted, so that each spelling of a name does not get its own tries.

    What names no account may be a password in the wrong box, and is stored as a digest.
    """
    if not (typed := (credentials or request.POST).get("username")):
        return None
    known = find_twin(User.objects.all(), "username", typed)
    return known or salted_hmac("fleet.login", ascii(fold(typed)), algorithm="sha256").hexdigest()


@transaction.atomic
def unlock(person: User, actor: Actor) -> None:
    actor.require(Permission.ADMINISTER)
    if forget_failed_logins(username=person.username):
        note_event(person, actor, "unlocked")


def note_new_password(person: User, actor: Actor) -> None:
    """After one of Django's forms or commands has set it. Failed tries of the old one no longer count."""
    forget_failed_logins(username=person.username)
    note_event(person, actor, "new_password")


def note_new_account(person: User, actor: Actor) -> None:
    """For one that Django's command has made."""
    log_change(actor, "people", person.pk, after=_described(person))


def note_event(person: User, actor: Actor, event: str) -> None:
    named = {"name": person.username}
    log_change(actor, "people", person.pk, before=named, after=named | {event: True})


def lock_accounts() -> None:
    """Two administrators could otherwise each remove the other."""
    FleetSettings.objects.select_for_update().get(pk=FleetSettings.load().pk)


def _described(person: User) -> dict[str, Any]:
    return {
        "name": person.username,
        "full_name": person.get_full_name(),
        "email": person.email,
        "role": person.effective_role.value,
        "depots": [depot.name for depot in person.depots.all()],
        "active": person.is_active,
    }
