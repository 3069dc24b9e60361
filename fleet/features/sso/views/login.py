"""The way to the provider and back.

It starts from a link: the content security policy lets no form lead to another host, even by a redirect.
"""

import logging
from datetime import timedelta
from typing import Any

from allauth.account.utils import perform_login
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout, user_logged_in
from django.contrib.auth.decorators import login_not_required
from django.dispatch import receiver
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache

from fleet.features.accounts.services.sign_ins import record_failure
from fleet.features.accounts.views.login import already_logged_in
from fleet.features.sso.claims import Claims
from fleet.features.sso.refusals import Refusal, Stale
from fleet.features.sso.services import admit, find_identity
from fleet.platform.addresses import safe_next_url
from fleet.platform.models.people import User

logger = logging.getLogger(__name__)

_NEXT = "sso_next"  # in the session, so that a second try still leads to the page that was wanted


@login_not_required
@never_cache
def start(request: HttpRequest) -> HttpResponse:
    if not settings.FLEET_OIDC:
        raise Http404
    from fleet.features.sso.protocol import redirect_to_provider

    next_url = safe_next_url(request, "overview")
    if request.user.is_authenticated:
        return redirect(next_url)
    request.session[_NEXT] = next_url
    try:
        return redirect_to_provider(request, next_url)
    except Refusal as refusal:
        return _refuse(request, refusal)


@login_not_required
@never_cache
def callback(request: HttpRequest) -> HttpResponse:
    if not settings.FLEET_OIDC:
        raise Http404
    from fleet.features.sso.protocol import read_answer

    claims = None
    try:
        claims, next_url = read_answer(request)
        person = admit(claims)
    except Refusal as refusal:
        if isinstance(refusal, Stale) and request.user.is_authenticated:  # Back, or a reload
            return already_logged_in(request)
        return _refuse(request, refusal, claims)
    if request.user.is_authenticated:  # in another tab, meanwhile
        logout(request)
    response: HttpResponse = perform_login(
        request, person, redirect_url=next_url, signal_kwargs={"way": "provider"}
    )
    return response


@receiver(user_logged_in)
def _limit_session(request: HttpRequest, user: User, **_options: Any) -> None:
    """The provider tells us nothing between logins, so this bounds how long a removed person stays in."""
    if settings.FLEET_OIDC and user.from_provider:
        request.session.set_expiry(timedelta(hours=settings.FLEET_OIDC.session_hours))


def _refuse(request: HttpRequest, refusal: Refusal, claims: Claims | None = None) -> HttpResponse:
    identity, name = (find_identity(claims), claims.name) if claims else (None, "")
    record_failure(request, refusal.cause, identity.user if identity else None, name)
    if refusal.detail:
        logger.warning(
            "Single sign-on of %s refused (%s): %s", name or "someone", refusal.cause, refusal.detail
        )
    messages.error(request, str(refusal))
    next_url = request.session.get(_NEXT, "/")
    return redirect(reverse("login", query={"next": next_url} if next_url != "/" else None))
