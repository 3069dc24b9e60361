from typing import Any

from django import template
from django.conf import settings
from django.template import Context
from django.utils.translation import get_language

register = template.Library()


@register.inclusion_tag("languages/choice.html", takes_context=True)
def language_choice(context: Context) -> dict[str, Any]:
    """Each language under its own name, so that it is found on a page in any other."""
    return {"request": context["request"], "offered": settings.LANGUAGES, "active": get_language()}
