"""The browsers in which a person is logged in. allauth notes each at its login."""

from datetime import timedelta
from typing import Any

from allauth.usersessions.models import UserSession
from django.contrib.auth import HASH_SESSION_KEY, update_session_auth_hash
from django.contrib.sessions.models import Session
from django.db.models import F
from django.utils import timezone

from fleet.features.accounts.services.tokens import LAST_USE_PRECISION
from fleet.platform.models.people import User
from fleet.platform.rate_limits import is_first_within
from fleet.platform.writing import try_write

FRESH_LOGIN = timedelta(minutes=10)
_LOGGED_IN_AT = "logged_in_at"


def open_sessions(person: User) -> list[UserSession]:
    """The latest used first. allauth's own list deletes as it reads."""
    noted = UserSession.objects.filter(user=person).order_by("-last_seen_at")
    stored = Session.objects.filter(pk__in=noted.values("session_key"), expire_date__gt=timezone.now())
    signed = person.get_session_auth_hash()
    keys = {each.pk for each in stored if each.get_decoded().get(HASH_SESSION_KEY) == signed}
    return [each for each in noted if each.session_key in keys]


def note_login(request: Any) -> None:
    request.session[_LOGGED_IN_AT] = timezone.now().timestamp()
    request.session.clear_expired()


def is_fresh(request: Any) -> bool:
    """Whether this browser logged in so lately that nobody else can have sat down at it."""
    age_s: float = timezone.now().timestamp() - request.session.get(_LOGGED_IN_AT, 0)
    return age_s < FRESH_LOGIN.total_seconds()


def note_use(request: Any) -> None:
    last_login = request.user.last_login
    if last_login and timezone.now() - last_login < LAST_USE_PRECISION:
        return
    if is_first_within(f"session:{request.session.session_key}", LAST_USE_PRECISION):
        note_session(request)


def note_session(request: Any) -> None:
    """Also enters one that 1.0.0 opened."""
    try_write(lambda: UserSession.objects.create_from_request(request))


def note_new_key(request: Any, old_key: str) -> None:
    key = request.session.session_key
    if not UserSession.objects.filter(session_key=key).exists():  # a new login has its own entry
        UserSession.objects.filter(session_key=old_key).update(session_key=key)


def end_sessions(person: User) -> None:
    """All of them, also those that are not listed and logins that wait for their code."""
    User.objects.filter(pk=person.pk).update(session_serial=F("session_serial") + 1)
    person.refresh_from_db(fields=["session_serial"])


def end_other_sessions(request: Any) -> None:
    end_sessions(request.user)
    update_session_auth_hash(request, request.user)
