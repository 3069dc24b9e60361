"""The way into the demo: a link that is printed at the terminal and works until the server stops."""

import secrets

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.urls import reverse

from fleet.platform.models.people import Role, User

_KEY = secrets.token_urlsafe(24)


def visitor_path() -> str:
    return reverse("demo-visit", args=[_KEY])


def admit(key: str) -> User | None:
    """The visitor's account, which has no password, for whoever holds the link."""
    if not settings.FLEET_DEMO or not secrets.compare_digest(key.encode(), _KEY.encode()):
        return None
    return visitor()


def visitor() -> User:
    rights = {"role": Role.ADMINISTRATOR, "is_staff": True, "is_active": True}
    return User.objects.update_or_create(
        username="visitor", defaults=rights, create_defaults={**rights, "password": make_password(None)}
    )[0]
