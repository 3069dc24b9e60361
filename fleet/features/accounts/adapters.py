"""How django-allauth fits this product. Every way in ends in its `perform_login`, which asks for the code."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.mfa.adapter import DefaultMFAAdapter
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from fleet.features.accounts.services.sessions import note_login
from fleet.features.accounts.services.sign_ins import record_success
from fleet.platform.access import Actor, Permission
from fleet.platform.encryption import decrypt, encrypt
from fleet.platform.models.people import User
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.rate_limits import client_address


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | dict.fromkeys(
        ["too_many_login_attempts", "rate_limited"], _("Too many wrong codes. Try again in 15 minutes.")
    )

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_login_stages(self) -> list[str]:
        return ["allauth.mfa.stages.AuthenticateStage"]

    def get_client_ip(self, request: HttpRequest) -> str:
        return client_address(request) or "0.0.0.0"  # behind a socket there is none

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        """Our pages say what happened in their own words."""

    def respond_user_inactive(self, request: HttpRequest, user: User) -> HttpResponse:
        messages.error(request, _("This account is switched off. Ask an administrator."))
        return redirect("login")

    def post_login(self, request: HttpRequest, user: User, **options: Any) -> HttpResponse:
        response = super().post_login(request, user, **options)
        note_login(request)
        record_success(request, _way_in(request, user, options["signal_kwargs"] or {}), user)
        if FleetSettings.load().is_set_up or not Actor.for_user(user).may(Permission.ADMINISTER):
            return response
        if not Vehicle.objects.exists() and response.url in ("/", reverse("set-up")):
            return redirect("set-up")
        invitation = _("Choose the fleet's time zone, distance unit and currency.")
        messages.info(request, format_html('<a href="{}">{}</a>', reverse("set-up"), invitation))
        return response


class MFAAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "incorrect_code": _("That code is wrong or used up. If it keeps failing, check the phone's clock.")
    }

    def encrypt(self, text: str) -> str:
        return encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        return decrypt(encrypted_text)

    def get_totp_label(self, user: User) -> str:
        return user.username

    def get_totp_issuer(self) -> str:
        return FleetSettings.load().name or "Fleet Reliability"


def _way_in(request: HttpRequest, person: User, passed_on: dict[str, Any]) -> str:
    """A key of `SIGN_IN_CAUSES`. The caller of `perform_login` names the `way` in its `signal_kwargs`."""
    codes = [step["type"] for step in get_authentication_records(request, person) if step["method"] == "mfa"]
    return "_".join([passed_on.get("way", "link"), *codes[-1:]])
