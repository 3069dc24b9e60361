"""Who sends a request, as far as the lanes must know. The application still decides what they may do."""

from wsgiref.types import WSGIEnvironment

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.http import parse_cookie

from fleet.platform.models.people import Token


def caller_of(environ: WSGIEnvironment) -> str:
    """The token or session, unchecked."""
    if _is_api(environ):
        return "".join(environ.get("HTTP_AUTHORIZATION", "").split()[-1:])
    return parse_cookie(environ.get("HTTP_COOKIE", "")).get(settings.SESSION_COOKIE_NAME, "")


def is_known(environ: WSGIEnvironment) -> bool:
    """Whether that token is in force, or that session logged in. It only reads."""
    if _is_api(environ):
        return Token.in_force().filter(digest=Token.digest_of(caller_of(environ))).exists()
    return SESSION_KEY in SessionStore(caller_of(environ))


def _is_api(environ: WSGIEnvironment) -> bool:
    return bool(environ["PATH_INFO"].startswith("/api/"))
