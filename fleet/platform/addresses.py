"""The installation's own addresses, for links that leave it and for redirects that must not."""

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme


def site_url(request: HttpRequest) -> str:
    """Without a closing slash."""
    return str(settings.FLEET_URL or request.build_absolute_uri("/").rstrip("/"))


def safe_next_url(request: HttpRequest, url_name: str) -> str:
    """The page that `next` names, in the form or the query, if it is one of ours."""
    asked = request.POST.get("next") or request.GET.get("next", "")
    ours = asked.startswith("/") and asked.isprintable() and url_has_allowed_host_and_scheme(asked, None)
    return asked if ours else reverse(url_name)
