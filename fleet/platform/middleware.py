from collections.abc import Callable
from contextlib import nullcontext
from typing import cast

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.cache import patch_vary_headers
from django.utils.functional import SimpleLazyObject

from fleet.platform.access import Actor
from fleet.platform.language.choosing import use_account_language
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.people import User
from fleet.platform.models.settings import FleetSettings
from fleet.platform.request_cache import request_cache
from fleet.platform.writing import note_success

_WITHOUT_SESSION = ("/api/", "/healthz")  # they must answer for themselves when the database is down


class FleetRequest(HttpRequest):
    """A request that has passed `FleetMiddleware`."""

    user: User
    actor: Actor
    fleet: FleetSettings


class FleetMiddleware:
    """Gives a page its viewer and their language, the fleet's settings and the fleet's time zone."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: FleetRequest) -> HttpResponse:
        with request_cache() if request.method == "GET" else nullcontext():
            response = self._respond(request)
        if request.method not in ("GET", "HEAD", "OPTIONS") and response.status_code < 400:
            note_success()
        return response

    def _respond(self, request: FleetRequest) -> HttpResponse:
        request.fleet = cast(FleetSettings, SimpleLazyObject(FleetSettings.load))
        use_account_language(request)
        if request.path_info.startswith(_WITHOUT_SESSION) or not request.user.is_authenticated:
            return self.get_response(request)
        entry_point = EntryPoint.ADMIN if request.path.startswith("/admin/") else EntryPoint.FORM
        request.actor = Actor.for_user(request.user, entry_point)
        with timezone.override(request.fleet.zone):
            response = self.get_response(request)
        patch_vary_headers(response, ["HX-Request"])  # or Back shows a cached fragment in place of its page
        return response
