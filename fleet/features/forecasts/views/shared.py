"""What the two pages of forecasts have in common."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fleet.features.forecasts.selectors.origin import ForecastOrigin, forecast_origin
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.kit.base import Text


class ForecastFilters(kit.Filters):
    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=["period", "meter"])

    def chosen(self, name: str) -> Any:
        """A field's value, or its first one if what was given cannot be read."""
        value = self.value(name)
        return self.fields[name].initial if value is None else value

    def origin(self) -> ForecastOrigin:
        return forecast_origin(self.selection.during(None, None), self.request.actor)


def choice(label: Text, options: Sequence[tuple[Any, Text]], initial: Any) -> forms.Field:
    number: Any = type(initial)
    return forms.TypedChoiceField(
        label=label, choices=options, coerce=number, initial=initial, required=False
    )


def level_choice(label: Text, initial: float) -> forms.Field:
    return choice(label, [(level, f"{level * 100:.0f} %") for level in (0.8, 0.9, 0.95, 0.98, 0.99)], initial)


def start_notice(origin: ForecastOrigin, units: kit.Units) -> kit.Notice | None:
    if origin.records_end is None:
        return None
    day = kit.format_value(origin.records_end, "date", units)
    return kit.Notice(_("The records end on %(day)s, so this forecast starts there.") % {"day": day}, "warn")
