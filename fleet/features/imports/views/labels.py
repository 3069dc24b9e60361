"""What the pages call kinds, columns and the ways of reading a file."""

from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.features.imports.matching.pipeline import kinds_in_file
from fleet.features.imports.recipes import SHOP_LOG
from fleet.platform.access import Actor
from fleet.records.kinds import KINDS, Column

_LISTED_FIRST = (
    "vehicles",
    "readings",
    SHOP_LOG,
    "failures",
    "maintenance",
    "expenses",
    "downtime",
    "transfers",
    "components",
    "parameters",
    "measurements",
)
CHOICE_LABELS = {
    "date_order": {
        "dmy": _("Day first: 03/04/2025 is 3 April"),
        "mdy": _("Month first: 03/04/2025 is 4 March"),
    },
    "decimal": {
        "point": _("Decimal point: 1,234 is over a thousand"),
        "comma": _("Decimal comma: 1,234 is just over one"),
    },
    "cost_per": {
        "job": _("The job's total: count it once"),
        "line": _("Each line's own cost: add them up"),
    },
    "encoding": {
        "utf-8": _("UTF-8"),
        "utf-16": _("UTF-16"),
        "windows-1252": _("Western European (Windows-1252)"),
        "windows-1251": _("Cyrillic (Windows-1251)"),
    },
}
STATE_TONES = {"done": "good", "failed": "bad", "queued": "info", "running": "info", "undoing": "info"}


def kind_label(name: str) -> str:
    if name == SHOP_LOG:
        return str(_("Shop log"))
    kind = KINDS.get(name)
    return str(capfirst(kind.label or kind.model._meta.verbose_name_plural)) if kind else ""


def kind_choices(actor: Actor) -> list[tuple[str, Any]]:
    """What the actor may import, the usual files first."""
    labels = {name: kind.hint or kind_label(name) for name, kind in KINDS.items() if kind.may_enter(actor)}
    labels[SHOP_LOG] = _("A shop log with both failures and maintenance")
    return [(name, labels[name]) for name in dict.fromkeys([*_LISTED_FIRST, *labels]) if name in labels]


def model_field(column: Column, kind_name: str) -> Any:
    """None for a column that only files have."""
    kind = kinds_in_file(kind_name)[0]
    model = kind.line_model if column in kind.line_columns else kind.model
    return next((field for field in model._meta.fields if field.name == column.field), None)


def column_label(column: Column, kind_name: str) -> str:
    field = model_field(column, kind_name)
    return str(capfirst(field.verbose_name if field else column.name.replace("_", " ")))
