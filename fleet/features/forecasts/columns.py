"""How a forecast's depots and intervals stand in a table, on a page or in a report."""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _

from fleet.ui import kit
from fleet.ui.kit.base import Text
from fleet.ui.kit.rows import read
from reliability_core.outlook.amounts import BAND

CONFIDENCE = BAND[1] - BAND[0]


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
