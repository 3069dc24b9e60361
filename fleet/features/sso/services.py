"""Which account an outside identity opens, and what the provider's groups make of it."""

import itertools
import re
import unicodedata
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from fleet.features.accounts.services.people import local_administrators, lock_accounts, save_person
from fleet.features.accounts.services.second_factor import take_second_factor_along, take_second_factor_back
from fleet.features.accounts.services.sessions import end_sessions
from fleet.features.sso import refusals
from fleet.features.sso.claims import Claims
from fleet.features.sso.mapping import Access, access_for
from fleet.features.sso.models import Identity
from fleet.features.sso.provider import Provider
from fleet.platform.access import Actor, Permission
from fleet.platform.language import STANDARD_NAMES
from fleet.platform.models.names import find_twin
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.people import User
from fleet.records.services import log_change

PROVIDER = Actor.system(gettext_noop("single sign-on"), EntryPoint.FORM)
STANDARD_NAMES.add(PROVIDER.name)
_NAME_LENGTH = 140  # leaves room for a number, in a column of 150


def configured_provider() -> Provider:
    assert settings.FLEET_OIDC  # without one, the views of a login answer 404
    return settings.FLEET_OIDC


def find_identity(claims: Claims) -> Identity | None:
    return (
        Identity.objects.select_related("user").filter(issuer=claims.issuer, subject=claims.subject).first()
    )


def admit(claims: Claims) -> User:
    """The account, as the groups now have it. Raises a `Refusal`, after storing a loss of access."""
    mapping = configured_provider().groups
    with transaction.atomic():
        lock_accounts()
        if not local_administrators().exists():  # or an outside account would use up the first-account link
            raise refusals.NoAdministrator
        identity = find_identity(claims)
        if identity and not identity.user.is_active:
            raise refusals.SwitchedOff
        if access := access_for(claims.groups or (), mapping):
            person = identity.user if identity else User(username=_free_username(claims))
            _follow_provider(person, claims, access)
            _note_login(identity or Identity(user=person), claims, admitted=True)
            return person
        if identity:
            end_sessions(identity.user)
            _note_login(identity, claims, admitted=False)
    if claims.groups is None:
        raise refusals.NoClaim(configured_provider().groups_claim)
    refusal = refusals.NoDepot if mapping.keys() & set(claims.groups) else refusals.NoGroup
    raise refusal(f"groups {list(claims.groups)}")


@transaction.atomic
def join(identity: Identity, person: User, actor: Actor) -> None:
    """From now on the identity opens that local account, and nothing else does."""
    actor.require(Permission.ADMINISTER)
    lock_accounts()
    identity, person = _stored(identity), User.objects.get(pk=person.pk)
    if identity.first_user:
        raise ValidationError(
            _("It is joined to %(name)s already. Separate them first.") % {"name": identity.user}
        )
    if person.from_provider:
        raise ValidationError(_("%(name)s belongs to an outside identity already.") % {"name": person})
    others = local_administrators().exclude(pk=person.pk)
    if not any(other.has_usable_password() for other in others):
        raise ValidationError(
            _("Keep one administrator with a password of their own, for when the provider is down.")
        )
    _switch(identity.user, actor, on=False)
    take_second_factor_along(identity.user, person)
    identity.first_user = identity.user
    _move(identity, person, actor)


@transaction.atomic
def separate(identity: Identity, actor: Actor) -> User:
    """Makes the account a local one. It is switched off, since its role still comes from the provider."""
    actor.require(Permission.ADMINISTER)
    lock_accounts()
    identity = _stored(identity)
    person, first = identity.user, identity.first_user
    was_on = person.is_active
    _switch(person, actor, on=False)
    if first and not first.is_active and not first.from_provider:
        take_second_factor_back(person, first)
        identity.first_user = None
        _move(identity, first, actor)
        _switch(User.objects.get(pk=first.pk), actor, on=was_on)
    else:
        log_change(actor, "identities", identity.pk, before=_described(identity))
        identity.delete()
    return person


def _stored(identity: Identity) -> Identity:
    if stored := Identity.objects.filter(pk=identity.pk, user=identity.user_id).first():
        return stored
    raise ValidationError(_("Someone has changed this identity meanwhile. Look at it again."))


def _move(identity: Identity, person: User, actor: Actor) -> None:
    before = _described(identity)
    identity.user = person
    identity.save()
    person.set_unusable_password()  # which also ends its sessions and password links
    person.save(update_fields=["password"])
    log_change(actor, "identities", identity.pk, before=before, after=_described(identity))


def _switch(person: User, actor: Actor, *, on: bool) -> None:
    person.is_active = on
    save_person(person, actor, depots=list(person.depots.all()))


def _follow_provider(person: User, claims: Claims, access: Access) -> None:
    if claims.first_name or claims.last_name:
        person.first_name, person.last_name = (
            claims.first_name[:_NAME_LENGTH],
            claims.last_name[:_NAME_LENGTH],
        )
    with suppress(ValidationError):
        person.email = User._meta.get_field("email").clean(claims.email, person) or person.email
    person.role = access.role
    save_person(person, PROVIDER, depots=access.depots)


def _note_login(identity: Identity, claims: Claims, *, admitted: bool) -> None:
    before = _described(identity) if identity.pk else None
    identity.issuer, identity.subject, identity.name = claims.issuer, claims.subject, claims.name
    identity.groups = [group for group in claims.groups or () if group in configured_provider().groups]
    identity.admitted, identity.seen_at = admitted, timezone.now()
    identity.save()
    log_change(PROVIDER, "identities", identity.pk, before=before, after=_described(identity))


def _free_username(claims: Claims) -> str:
    """A name that is taken gets a number: it never leads to the account that has it."""
    wanted = re.sub(r"[^\w.@+-]+", ".", unicodedata.normalize("NFKC", claims.name))[:_NAME_LENGTH]
    names = itertools.chain([wanted], (f"{wanted}-{number}" for number in itertools.count(2)))
    return next(name for name in names if not find_twin(User.objects.all(), "username", name))


def _described(identity: Identity) -> dict[str, Any]:
    return {
        "name": identity.name,
        "issuer": identity.issuer,
        "subject": identity.subject,
        "account": identity.user.username,
        "groups": identity.groups,
        "admitted": identity.admitted,
    }
