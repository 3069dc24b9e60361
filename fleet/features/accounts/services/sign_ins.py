"""The history of logins and failed tries."""

from datetime import timedelta
from typing import Any

from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone

from fleet.features.accounts.models import SignIn
from fleet.platform.models.people import User
from fleet.platform.rate_limits import client_address
from fleet.platform.registry import Registry

ENTRIES_AN_HOUR = 10  # for one person and cause; all who have no account count as one
KEPT = timedelta(days=365)

SIGN_IN_CAUSES: Registry[Any] = Registry("history")  # in words: how someone got in, or why not


def record_success(request: HttpRequest, cause: str, person: User) -> None:
    _record(request, cause, person, person.username, succeeded=True)


def record_failure(request: HttpRequest, cause: str, person: User | None = None, name: str = "") -> None:
    """`name` is for someone without an account, and must not be text that they typed."""
    _record(request, cause, person, person.username if person else name[:150], succeeded=False)


def _record(request: HttpRequest, cause: str, person: User | None, name: str, *, succeeded: bool) -> None:
    now, address = timezone.now(), client_address(request)
    recent = list(
        SignIn.objects.filter(person=person, cause=cause, at__gt=now - timedelta(hours=1)).order_by("pk")
    )
    if len(recent) < ENTRIES_AN_HOUR:
        SignIn.objects.filter(at__lt=now - KEPT).delete()
        SignIn.objects.create(person=person, name=name, succeeded=succeeded, cause=cause, address=address)
        return
    last = recent[-1]
    SignIn.objects.filter(pk=last.pk).update(
        times=F("times") + 1,
        name=name if name == last.name else "",
        address=address if address == last.address else None,
    )
