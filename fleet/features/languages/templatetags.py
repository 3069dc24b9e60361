from typing import Any
from urllib.parse import urlsplit

from django import template
from django.conf import settings
from django.http import HttpRequest
from django.template import Context
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import get_language

register = template.Library()


@register.inclusion_tag("languages/choice.html", takes_context=True)
def language_choice(context: Context) -> dict[str, Any]:
    """Each language under its own name, so that it is found on a page in any other."""
    return {"back": _page_of(context["request"]), "offered": settings.LANGUAGES, "active": get_language()}


def _page_of(request: HttpRequest) -> str:
    """For a form that was sent, the page that had it: its own address may take nothing but a POST."""
    sender = request.headers.get("Referer", "")
    if request.method == "POST" and url_has_allowed_host_and_scheme(sender, request.get_host()):
        return urlsplit(sender)._replace(scheme="", netloc="").geturl()
    return request.get_full_path()
