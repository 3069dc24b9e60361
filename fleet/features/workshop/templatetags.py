from django import template
from django.utils import timezone

from fleet.features.workshop.selectors.release_board import OpenStop
from fleet.features.workshop.views.wording import stage_hours
from fleet.ui.kit.base import Text
from fleet.ui.states import STATE_STYLES

register = template.Library()


@register.filter
def state_label(stop: OpenStop) -> Text:
    return STATE_STYLES[stop.state].label


@register.filter
def hours_so_far(stop: OpenStop) -> str:
    return stage_hours(stop.hours_by_stage(timezone.now()))
