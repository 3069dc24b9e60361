"""Which language a request is answered in."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers

# Repeats the account's choice for the pages that cannot ask the database: busy, or unavailable.
_ACCOUNT_COOKIE = "account_language"


def known_language(request: HttpRequest) -> str:
    """As far as the request itself tells."""
    if _is_for_programs(request):
        return settings.LANGUAGE_CODE
    return _offered(request.COOKIES.get(_ACCOUNT_COOKIE)) or translation.get_language_from_request(request)


def use_account_language(request: HttpRequest) -> None:
    """Until `LanguageMiddleware` has its response."""
    if not _is_for_programs(request):
        request.account_language = _chosen(request)  # type: ignore[attr-defined]
        translation.activate(page_language(request))


def page_language(request: HttpRequest) -> str:
    """That of the sender's pages, also where the answer is a file in English."""
    return _chosen(request) or translation.get_language_from_request(request)


class LanguageMiddleware:
    """Django's own would translate the API too, and leave the language active in its thread."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with translation.override(known_language(request)):
            response = self.get_response(request)
            if not response.get("Content-Type", "").startswith("text/html"):
                return response
            response.headers["Content-Language"] = translation.get_language() or settings.LANGUAGE_CODE
        patch_vary_headers(response, ["Accept-Language"])
        repeated = request.COOKIES.get(_ACCOUNT_COOKIE, "")
        if (chosen := getattr(request, "account_language", repeated)) != repeated:
            response.set_cookie(_ACCOUNT_COOKIE, chosen, max_age=None if chosen else 0, samesite="Lax")
        return response


def _chosen(request: HttpRequest) -> str:
    return _offered(getattr(request.user, "language", ""))  # no model: gunicorn imports this first


def _offered(language: str | None) -> str:
    return language if language and language in dict(settings.LANGUAGES) else ""


def _is_for_programs(request: HttpRequest) -> bool:
    return request.path_info.startswith(("/api/", "/healthz")) or "export" in request.GET
