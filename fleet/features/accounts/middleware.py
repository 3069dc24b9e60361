from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from fleet.features.accounts.services.second_factor import must_enrol
from fleet.features.accounts.services.sessions import note_new_key, note_use


class AccountsMiddleware:
    """Keeps the list of sessions, and holds whoever must set up a second factor at that page."""

    def __init__(self, get_response: Callable[[Any], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.must_enrol = False
        if not hasattr(request, "actor"):  # the API, or nobody is logged in
            return self.get_response(request)
        note_use(request)
        if must_enrol(request.user, request.fleet):
            request.must_enrol = True
            del request.actor  # without one there is no menu, and no guard lets them through
        key = request.session.session_key
        response = self.get_response(request)
        if request.session.session_key not in (key, None):  # Django renews it with the password
            note_new_key(request, key)
        return response

    def process_view(self, request: Any, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        if not request.must_enrol or not getattr(view, "login_required", True):
            return None
        return (
            None if request.resolver_match.view_name == "second-factor-add" else redirect("second-factor-add")
        )
