"""How the active language writes numbers and dates."""

import re
from contextlib import suppress
from datetime import date, datetime

from django.conf import settings
from django.utils import translation
from django.utils.formats import date_format, get_format


def is_english() -> bool:
    return translation.get_language() in (None, settings.LANGUAGE_CODE)


def in_english() -> translation.override:
    return translation.override(settings.LANGUAGE_CODE)


def local_marks(number: str) -> str:
    """A number as Python writes it, such as 1,234.5, with the language's own marks."""
    return number.translate(
        {ord(","): get_format("THOUSAND_SEPARATOR"), ord("."): get_format("DECIMAL_SEPARATOR")}
    )


def day_text(day: date) -> str:
    """25 Dec 2026 in English, where figures alone can be read in two ways, and otherwise as 25.12.2026."""
    return date_format(day, "DATE_FORMAT" if is_english() else "SHORT_DATE_FORMAT")


def time_text(at: date, *, date_only: bool = False) -> str:
    """In a record's name, where English has ISO dates."""
    day = str(at)[:10] if is_english() else day_text(at)
    return f"{day} {at:%H:%M}" if isinstance(at, datetime) and not date_only else day


def iso_day(typed: str) -> str:
    """Rewrites a date as `day_text` shows it in figures, also before a time. Other text stays as it is."""
    if not is_english() and (found := re.fullmatch(r"([\d./-]{8,10})(?:,? +(\d\d?:.*))?", typed.strip())):
        for pattern in get_format("DATE_INPUT_FORMATS"):
            with suppress(ValueError):
                day = datetime.strptime(found[1], pattern).date()  # noqa: DTZ007
                return f"{day} {found[2]:0>5}" if found[2] else str(day)
    return typed
