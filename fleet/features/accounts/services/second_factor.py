"""Who has a second factor and who must. allauth makes and checks the codes."""

from collections.abc import Iterable

from allauth.core import ratelimit
from allauth.mfa.models import Authenticator
from allauth.mfa.utils import is_mfa_enabled
from django.db import transaction
from django.http import HttpRequest

from fleet.features.accounts.services.people import note_event
from fleet.features.accounts.services.sessions import end_sessions
from fleet.platform.access import Actor, Permission
from fleet.platform.encryption import MissingKey, decrypt
from fleet.platform.models.people import Role, User
from fleet.platform.models.settings import FleetSettings
from fleet.records.services import log_change

_APP = Authenticator.Type.TOTP
_CAME_FROM = "came_from"  # in the app's data: the id of the account on which it was set up


def has_second_factor(person: User) -> bool:
    return bool(is_mfa_enabled(person, [_APP]))


def enrolled_ids() -> set[int]:
    return set(Authenticator.objects.filter(type=_APP).values_list("user", flat=True))


def is_required(person: User, fleet: FleetSettings) -> bool:
    return person.effective_role in fleet.second_factor_roles


def must_enrol(person: User, fleet: FleetSettings) -> bool:
    return is_required(person, fleet) and not has_second_factor(person)


def is_readable(person: User) -> bool:
    """False after a restore without the key. No code can be checked then, so none is accepted."""
    try:
        for data in Authenticator.objects.filter(user=person).values_list("data", flat=True):
            decrypt(data.get("secret") or data["seed"])
    except MissingKey:
        return False
    return True


def unused_recovery_codes(person: User) -> list[str]:
    stored = Authenticator.objects.filter(user=person, type=Authenticator.Type.RECOVERY_CODES).first()
    return list(stored.wrap().get_unused_codes()) if stored else []


def take_second_factor_along(old: User, new: User) -> None:
    """For someone who moves to another account. One that `new` has of its own stays."""
    app = Authenticator.objects.filter(user=old, type=_APP).first()
    if app and not has_second_factor(new):
        app.data[_CAME_FROM] = old.pk
        app.save(update_fields=["data"])
        Authenticator.objects.filter(user=old).update(user=new)


def take_second_factor_back(new: User, old: User) -> None:
    """Undoes `take_second_factor_along`. Any other factor may be somebody else's, and stays."""
    app = Authenticator.objects.filter(user=new, type=_APP).first()
    if app and app.data.get(_CAME_FROM) == old.pk:
        take_second_factor_along(new, old)


@transaction.atomic
def require_second_factor(roles: Iterable[str], actor: Actor) -> None:
    actor.require(Permission.ADMINISTER)
    fleet = FleetSettings.objects.select_for_update().get(pk=FleetSettings.load().pk)
    chosen = set(roles)
    before, fleet.second_factor_roles = fleet.second_factor_roles, [r.value for r in Role if r in chosen]
    fleet.save(update_fields=["second_factor_roles"])
    log_change(
        actor, "second_factor", fleet.pk, before={"roles": before}, after={"roles": fleet.second_factor_roles}
    )


@transaction.atomic
def reset_second_factor(person: User, actor: Actor) -> bool:
    """False if they had none. Their sessions end, since the lost phone may hold one."""
    actor.require(Permission.ADMINISTER)
    if not Authenticator.objects.filter(user=person).delete()[0]:
        return False
    end_sessions(person)
    ratelimit.clear(HttpRequest(), action="login_failed", key=f"mfa-auth-user-{person.pk}")
    note_event(person, actor, "second_factor_reset")
    return True
