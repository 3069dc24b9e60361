"""Template tags for the page components, and filters that write counts and times."""

import re
from typing import Any

from django import template
from django.forms import BaseForm, BoundField
from django.http import HttpRequest
from django.template import Context
from django.utils.html import conditional_escape, format_html_join
from django.utils.safestring import mark_safe

from fleet.platform.language import local_marks, retold, shown_header, shown_name
from fleet.platform.models.origins import shown_actor
from fleet.platform.text import lower_first
from fleet.ui.formats import Kind, format_value
from fleet.ui.kit.assets import plotly_url
from fleet.ui.kit.base import Component, Exportable, Text, url_with
from fleet.ui.kit.page import CONTENT_TYPES
from fleet.ui.units import Units, units_of

register = template.Library()
register.simple_tag(plotly_url)
register.filter(local_marks)
register.filter(retold)
register.filter(shown_actor)
register.filter(shown_header)
register.filter(shown_name)


@register.simple_tag(takes_context=True)
def show(context: Context, *components: Any) -> str:
    """Draw components and lists of them; None draws nothing."""
    return format_html_join("\n", "{}", ((_draw(context, each),) for each in components if each))


def _draw(context: Context, component: Any) -> str:
    if not isinstance(component, Component):
        if not isinstance(component, list | tuple):
            raise TypeError(f"show takes components and lists of them, not {type(component).__name__}")
        return show(context, *component)
    request: HttpRequest = context["request"]
    values = component.context(request, units_of(request))
    if isinstance(component, Exportable):
        values["component"] = component
        values["downloads"] = [
            (extension.upper(), url_with(request, {"export": component.key, "format": extension}))
            for extension in CONTENT_TYPES
        ]
    assert context.template is not None
    with context.push(values):
        return context.template.engine.get_template(component.template).render(context)


@register.inclusion_tag("ui/updating.html", takes_context=True)
def updating(context: Context, stale: bool) -> dict[str, Any]:
    return {"stale": stale, "as_of": context.get("as_of"), "url": url_with(context["request"], {})}


@register.inclusion_tag("ui/empty.html")
def empty(text: str, heading: str = "", action: str = "", url: str = "") -> dict[str, str]:
    return {"text": text, "heading": heading, "action": action, "url": url}


@register.inclusion_tag("ui/fields.html")
def fields(form: BaseForm) -> dict[str, BaseForm]:
    return {"form": form}


@register.inclusion_tag("ui/field.html")
def field(field: BoundField, hidden: bool = False) -> dict[str, Any]:
    return {"field": field, "hidden": hidden}


@register.filter
def symbols(text: Text) -> str:
    """Sets the index of α_T and α_B as a subscript."""
    return mark_safe(re.sub(r"α_([TB])\b", r"α<sub>\1</sub>", conditional_escape(text)))


register.filter(lower_first)


@register.filter
def integer(value: Any) -> str:
    return _formatted(value, "integer")


@register.filter
def day(value: Any) -> str:
    return _formatted(value, "date")


@register.filter
def moment(value: Any) -> str:
    return _formatted(value, "datetime")


def _formatted(value: Any, kind: Kind) -> str:
    return format_value(None if value == "" else value, kind, Units())  # a template's missing value is ""
