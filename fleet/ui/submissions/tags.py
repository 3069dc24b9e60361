"""Replaces Django's `{% csrf_token %}` in every template."""

from typing import Any

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html_join

from fleet.ui.submissions.state import CORRECTS, TICKET, Ticket, current, new_id

register = template.Library()


@register.simple_tag(takes_context=True)
def csrf_token(context: Any) -> str:
    state = current()
    ticket = Ticket(state.kept_id or new_id(), *state.terms())
    token = CsrfTokenNode().render(context)
    values = [(TICKET, str(ticket))]
    if state.earlier and state.correcting and not state.edits:  # it stays a correction while it is mended
        values.append((CORRECTS, state.earlier.key))
    return token + format_html_join("", '<input type="hidden" name="{}" value="{}">', values)
