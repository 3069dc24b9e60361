from typing import Any

from django import template
from django.conf import settings

register = template.Library()


@register.inclusion_tag("sso/button.html")
def provider_button(next_url: str) -> dict[str, Any]:
    provider = settings.FLEET_OIDC
    return {"offered": bool(provider), "name": provider and provider.name, "next": next_url}
