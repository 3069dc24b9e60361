"""How a value of each kind reads. Values arrive in stored units: km, hours and fractions."""

import math
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from django.utils import timezone
from django.utils.formats import number_format
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from fleet.platform.language import day_text, local_marks, shown_name
from fleet.platform.text import start_of
from fleet.ui.units import Units

Kind = Literal[
    "text",
    "badge",
    "integer",
    "number",
    "share",  # a fraction, shown in per cent
    "distance",  # km, engine hours or days
    "rate",  # per 1,000 of those
    "money",
    "money_rate",  # per one of those
    "duration",  # hours
    "date",
    "datetime",
]
TEXT_KINDS = ("text", "badge")
TIME_KINDS = ("date", "datetime")
NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"
WHOLE_MONEY_FROM = 1000

_FIXED_DECIMALS = {"integer": 0, "distance": 0, "share": 1}


def is_numeric(kind: Kind) -> bool:
    return kind not in TEXT_KINDS + TIME_KINDS


def plain(value: Any) -> Any:
    """A built-in value, with None for NaN and NaT, and times in the fleet's zone."""
    if isinstance(value, np.datetime64) and np.datetime_data(value.dtype)[0] == "ns":
        value = value.astype("datetime64[us]")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, datetime) and timezone.is_aware(value):
        return timezone.localtime(value)
    return value


def converted(value: Any, kind: Kind, units: Units) -> Any:
    """The value in the fleet's units, unrounded, as exports and charts take it."""
    value = plain(value)
    if value is None:
        return None
    if kind == "date" and isinstance(value, datetime):
        return value.date()
    factor = units.factor(kind)
    return value if factor == 1 else float(value) * factor


def format_number(number: float | Decimal, digits: int | None = None, *, significant: int = 4) -> str:
    """With `digits` decimals; without, to so many significant figures, never rounding the whole part."""
    number = float(number)
    if math.isinf(number):
        return "∞" if number > 0 else "−∞"
    if digits is not None:
        text = f"{number:z.{digits}f}"
    elif number and not 1e-4 <= abs(number) < 1e12:
        return local_marks(f"{number:.{significant}g}")
    elif abs(number) >= 10**significant:
        text = f"{number:.0f}"
    else:
        text = f"{Decimal(f'{number:z.{significant}g}'):f}"
    return _number_text(text, get_language())


def format_duration(hours: float) -> str:
    if abs(hours) < 1:
        amount, unit = format_number(hours * 60, 0), _("min")
    elif abs(hours) < 48:
        amount, unit = format_number(hours, 1), _("h")
    else:
        amount, unit = format_number(hours / 24, 1 if abs(hours) < 2400 else 0), _("days")
    return f"{amount}{NO_BREAK_SPACE}{unit}"


def format_value(
    value: Any, kind: Kind, units: Units, *, digits: int | None = None, with_unit: bool = True
) -> str:
    """The value as people read it, or "no data"."""
    value = converted(value, kind, units)
    if value is None:
        return _("no data")
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, date):
        day = _day_text(value.year, value.month, value.day, get_language())
        return f"{day}, {value.hour:02}:{value.minute:02}" if isinstance(value, datetime) else day
    if not is_numeric(kind) or not isinstance(value, int | float | Decimal):
        return start_of(shown_name(value))
    if kind == "duration":
        return format_duration(float(value))
    if digits is None:
        digits = (
            (0 if abs(float(value)) >= WHOLE_MONEY_FROM else 2)
            if kind == "money"
            else _FIXED_DECIMALS.get(kind)
        )
    if kind == "share":
        return f"{format_number(value * 100, digits)}{NO_BREAK_SPACE}%"
    text = format_number(value, digits, significant=4 if kind == "number" else 3)
    unit = units.label(kind) if with_unit else ""
    if unit and kind == "distance" and text == "1":
        unit = units.one
    return f"{text}{NO_BREAK_SPACE}{unit}" if unit else text


@lru_cache(maxsize=4096)
def _day_text(year: int, month: int, day: int, _language: str) -> str:
    return day_text(date(year, month, day))


@lru_cache(maxsize=4096)
def _number_text(text: str, _language: str) -> str:
    return number_format(text, force_grouping=True).replace("-", "−")


def with_unit_label(label: object, unit: object) -> str:
    return f"{label} ({unit})" if label and unit else str(label or unit)
