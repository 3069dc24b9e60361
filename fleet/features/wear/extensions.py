"""What wear adds to a component's pages."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fleet.features.parts.views.detail import COMPONENT_ACTIONS, REPLACEMENT_NOTICES, LifeFilters
from fleet.features.parts.views.life import life_units, rounded
from fleet.features.wear.models import Parameter
from fleet.features.wear.selectors.residual_life import ResidualLives
from fleet.ui import kit
from fleet.ui.formats import format_number


def _url(filters: LifeFilters, parameter: Parameter) -> str:
    return filters.url("parameter-detail", parameter.pk, period=None, meter=None)


def parameter_links(filters: LifeFilters) -> list[tuple[str, str]]:
    return [(each.name, _url(filters, each)) for each in filters.component.parameter_set.all()]


def by_condition(filters: LifeFilters) -> Iterator[kit.Notice]:
    """A measured part is also replaced at its limit, whatever its failures say."""
    life = filters.life
    for parameter in life.component.parameter_set.filter(meter=life.selection.meter):
        if (age := ResidualLives(life.selection, parameter.pk).usual_life()) is None:
            continue
        words = _(
            "It is also measured. Replace one when its %(parameter)s reaches %(limit)s: for half of those "
            "now installed, that is forecast by an age of %(age)s."
        ) % {
            "parameter": parameter.name,
            "limit": f"{format_number(parameter.limit)} {parameter.unit}".strip(),
            "age": kit.format_value(rounded(age, life), "distance", life_units(life)),
        }
        yield kit.Notice(words, link=(_("Each part's forecast"), _url(filters, parameter) + "#parts"))


COMPONENT_ACTIONS.add("parameters", parameter_links)
REPLACEMENT_NOTICES.add("by_condition", by_condition)
