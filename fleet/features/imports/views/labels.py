"""What the pages call kinds, columns and the ways of reading a file."""

from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.features.imports.recipes import SHOP_LOG
from fleet.records.kinds import KINDS, Column

KIND_LABELS = {
    "vehicles": _("Vehicles"),
    "readings": _("Meter readings, such as a fuel-card export"),
    SHOP_LOG: _("A shop log with both failures and maintenance"),
    "failures": _("Failures"),
    "maintenance": _("Maintenance"),
    "downtime": _("Other downtime"),
    "transfers": _("Transfers between depots"),
    "components": _("Components"),
    "parameters": _("Wear parameters"),
    "measurements": _("Wear measurements"),
    "meter_changes": _("Meter changes"),
}
SHORT_KIND_LABELS = KIND_LABELS | {"readings": _("Meter readings"), SHOP_LOG: _("Shop log")}
CHOICE_LABELS = {
    "date_order": {
        "dmy": _("Day first: 03/04/2025 is 3 April"),
        "mdy": _("Month first: 03/04/2025 is 4 March"),
    },
    "decimal": {
        "point": _("Decimal point: 1,234 is over a thousand"),
        "comma": _("Decimal comma: 1,234 is just over one"),
    },
    "encoding": {
        "utf-8": _("UTF-8"),
        "utf-16": _("UTF-16"),
        "windows-1252": _("Western European (Windows-1252)"),
        "windows-1251": _("Cyrillic (Windows-1251)"),
    },
}
STATE_TONES = {"done": "good", "failed": "bad", "queued": "info", "running": "info", "undoing": "info"}


def model_field(column: Column, kind_name: str) -> Any:
    """None for a column that only files have."""
    kind = KINDS["failures" if kind_name == SHOP_LOG else kind_name]
    model = kind.line_model if column in kind.line_columns else kind.model
    return next((field for field in model._meta.fields if field.name == column.field), None)


def column_label(column: Column, kind_name: str) -> str:
    field = model_field(column, kind_name)
    return str(capfirst(field.verbose_name if field else column.name.replace("_", " ")))
