"""How django-allauth fits this product. Every way in ends in its `perform_login`, which asks for the code."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from fleet.platform.access import Actor, Permission
from fleet.platform.models.people import User
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.rate_limits import client_address


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_login_stages(self) -> list[str]:
        return ["allauth.mfa.stages.AuthenticateStage"]

    def get_client_ip(self, request: HttpRequest) -> str:
        return client_address(request) or ""

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        """Our pages say what happened in their own words."""

    def respond_user_inactive(self, request: HttpRequest, user: User) -> HttpResponse:
        messages.error(request, _("This account is switched off. Ask an administrator."))
        return redirect("login")

    def post_login(self, request: HttpRequest, user: User, **options: Any) -> HttpResponse:
        response = super().post_login(request, user, **options)
        if FleetSettings.load().is_set_up or not Actor.for_user(user).may(Permission.ADMINISTER):
            return response
        if not Vehicle.objects.exists() and response.url in ("/", reverse("set-up")):
            return redirect("set-up")
        invitation = _("Choose the fleet's time zone, distance unit and currency.")
        messages.info(request, format_html('<a href="{}">{}</a>', reverse("set-up"), invitation))
        return response


class MFAAdapter(DefaultMFAAdapter):
    def get_totp_label(self, user: User) -> str:
        return user.username

    def get_totp_issuer(self) -> str:
        return FleetSettings.load().name or "Fleet Reliability"
