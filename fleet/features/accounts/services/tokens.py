import secrets
from collections.abc import Iterable
from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.platform.access import Actor, Permission
from fleet.platform.bulk import run_prepared
from fleet.platform.models.names import Depot, find_twin
from fleet.platform.models.people import Token
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import check_year, day_end
from fleet.platform.writing import try_write
from fleet.records.services import log_change

LAST_USE_PRECISION = timedelta(minutes=5)  # spares most requests a write
# Building this with the ORM took a third of the time of a tracker's message.
_NOT_REVOKED = """
SELECT token.id, name, role, last_used_at >= %s, expires_at <= %s, depot_id
FROM fleet_token token LEFT JOIN fleet_token_depots ON token_id = token.id
WHERE digest = %s AND revoked_at IS NULL
"""


class TokenExpired(Exception):
    """Its argument says when."""


@transaction.atomic
def create_token(
    actor: Actor, *, name: str, role: str, depots: Iterable[Depot] = (), last_day: date | None = None
) -> str:
    """Returns the secret, which is never available again. It works through `last_day` in the fleet's zone."""
    actor.require(Permission.ADMINISTER)
    check_last_day(last_day)
    expires_at = day_end(last_day, FleetSettings.load().zone) if last_day else None
    secret = f"fr_{secrets.token_urlsafe(32)}"
    # The page refuses a name that is in use. A script may make a token's successor before it revokes it.
    name = find_twin(Token.in_force(), "name", name) or name
    token = Token(name=name, role=role, digest=Token.digest_of(secret), expires_at=expires_at)
    token.clean_fields()
    token.save()
    token.depots.set(depots)
    names = [depot.name for depot in token.depots.all()]
    described = {"name": name, "role": role, "depots": names} | ({"until": expires_at} if expires_at else {})
    log_change(actor, "tokens", token.pk, after=described)
    return secret


def check_last_day(day: date | None) -> None:
    if day and day < FleetSettings.load().today:
        raise ValidationError(_("That day has passed."))
    if day:
        check_year(day)


@transaction.atomic
def revoke_token(token: Token, actor: Actor) -> None:
    actor.require(Permission.ADMINISTER)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        before, after = ({"name": token.name, "revoked": revoked} for revoked in (False, True))
        log_change(actor, "tokens", token.pk, before=before, after=after)


def use_token(secret: str) -> Actor | None:
    """Whoever holds this secret, if it is a token in force. One query, since every message pays for it."""
    now = timezone.now()
    times = map(connection.ops.adapt_datetimefield_value, (now - LAST_USE_PRECISION, now))
    if not (rows := run_prepared(_NOT_REVOKED, [*times, Token.digest_of(secret)])):
        return None
    pk, name, role, used_lately, expired, _depot_id = rows[0]
    if expired:
        raise TokenExpired(Token.objects.get(pk=pk).expires_at)
    if not used_lately:
        try_write(lambda: Token.objects.filter(pk=pk).update(last_used_at=now))
    return Actor.for_token(name, role, [depot_id for *_token, depot_id in rows if depot_id])
