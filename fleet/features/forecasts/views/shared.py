"""What the two pages of forecasts have in common."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fleet.features.forecasts.selectors.origin import ForecastOrigin, forecast_origin
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.kit.base import Text
from fleet.ui.kit.rows import read
from reliability_core.outlook.amounts import BAND

CONFIDENCE = BAND[1] - BAND[0]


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


def depot_column(link: Callable[[Any], str | None] | None = None) -> kit.Column:
    return kit.Column("depot", _("Depot"), missing=_("No depot"), link=link)


def interval_columns(
    lower: str, upper: str, kind: Any, units: kit.Units, label: Text, **options: Any
) -> list[kit.Column]:
    """One cell on the page, and two numbers in a download."""

    def text(row: Any) -> str | None:
        ends = [read(row, name) for name in (lower, upper)]
        digits = 0 if kind == "money" else None
        shown = (kit.format_value(end, kind, units, digits=digits, with_unit=False) for end in ends)
        return None if None in ends else " – ".join(shown)

    return [
        kit.Column(
            f"{lower}_band",
            _("80 % prediction interval"),
            value=text,
            missing="",
            nowrap=True,
            page_only=True,
            **options,
        ),
        kit.Column(lower, _("%(figure)s, lower bound") % {"figure": label}, kind, export_only=True),
        kit.Column(upper, _("%(figure)s, upper bound") % {"figure": label}, kind, export_only=True),
    ]
