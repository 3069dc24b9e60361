import hashlib
import secrets
from collections.abc import Iterable
from datetime import timedelta

from django.db import connection, transaction
from django.utils import timezone

from fleet.platform.access import Actor, Permission
from fleet.platform.bulk import run_prepared
from fleet.platform.models.names import Depot, find_twin
from fleet.platform.models.people import Token
from fleet.platform.writing import try_write
from fleet.records.services import log_change

LAST_USE_PRECISION = timedelta(minutes=5)  # spares most requests a write
# Building this with the ORM took a third of the time of a tracker's message.
_IN_FORCE = """
SELECT token.id, name, role, last_used_at >= %s, depot_id
FROM fleet_token token LEFT JOIN fleet_token_depots ON token_id = token.id
WHERE digest = %s AND revoked_at IS NULL
"""


@transaction.atomic
def create_token(actor: Actor, *, name: str, role: str, depots: Iterable[Depot] = ()) -> str:
    """Returns the secret, which is never available again."""
    actor.require(Permission.ADMINISTER)
    secret = f"fr_{secrets.token_urlsafe(32)}"
    # The page refuses a name that is in use. A script may make a token's successor before it revokes it.
    name = find_twin(Token.objects.filter(revoked_at=None), "name", name) or name
    token = Token(name=name, role=role, digest=_digest(secret))
    token.clean_fields()
    token.save()
    token.depots.set(depots)
    names = [depot.name for depot in token.depots.all()]
    log_change(actor, "tokens", token.pk, after={"name": name, "role": role, "depots": names})
    return secret


@transaction.atomic
def revoke_token(token: Token, actor: Actor) -> None:
    actor.require(Permission.ADMINISTER)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        before, after = ({"name": token.name, "revoked": revoked} for revoked in (False, True))
        log_change(actor, "tokens", token.pk, before=before, after=after)


def use_token(secret: str) -> Actor | None:
    """Whoever holds this secret, if it is a token in force. One query, since every message pays for it."""
    now = timezone.now()
    lately = connection.ops.adapt_datetimefield_value(now - LAST_USE_PRECISION)
    if not (rows := run_prepared(_IN_FORCE, [lately, _digest(secret)])):
        return None
    pk, name, role, used_lately, _ = rows[0]
    if not used_lately:
        try_write(lambda: Token.objects.filter(pk=pk).update(last_used_at=now))
    return Actor.for_token(name, role, [depot_id for *_, depot_id in rows if depot_id])


def _digest(secret: str) -> str:
    # 256 random bits need no slow hash, and a look-up by hash leaks nothing through its timing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
