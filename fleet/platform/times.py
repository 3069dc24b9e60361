"""What a written time means: a date alone is a whole day, and no offset means the fleet's zone."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

FIRST_YEAR, LAST_YEAR = 1900, 2199
_MONTH = re.compile(r"(\d{4})-(\d{2})", re.ASCII)
_DAY = re.compile(r"\d{4}-\d{2}-\d{2}|\d{8}", re.ASCII)
_TIME = re.compile(r"(\d{4}-\d{2}-\d{2}|\d{8})[Tt ]\d", re.ASCII)


class Moment(NamedTuple):
    """An instant in UTC, and whether only its day is known."""

    at: datetime
    date_only: bool = False


def midnight(day: date, zone: tzinfo) -> datetime:
    """The instant at which the day begins."""
    return datetime.combine(day, time.min, zone).astimezone(UTC)


def day_end(day: date, zone: tzinfo) -> datetime:
    return midnight(day + timedelta(days=1), zone)


def instant(moment: datetime, zone: tzinfo) -> datetime:
    """In UTC. A local time that occurs twice at a clock change is the earlier one."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)


def read_time(value: str | date, zone: tzinfo, *, end: bool = False) -> Moment:
    """Reads ISO text. As an `end`, a day or month alone lasts to the midnight after it."""
    written = _read_iso(value, end=end)
    if isinstance(written, datetime):
        return Moment(instant(written, zone))
    return Moment(day_end(written, zone) if end else midnight(written, zone), date_only=True)


def read_day(value: str | date, zone: tzinfo, *, end: bool = False) -> date:
    """Reads ISO text. As an `end`, a month alone is its last day."""
    written = _read_iso(value, end=end)
    return instant(written, zone).astimezone(zone).date() if isinstance(written, datetime) else written


def write_time(at: datetime, zone: tzinfo, *, date_only: bool = False) -> str:
    """ISO text that `read_time` reads back to the same instant."""
    local = at.astimezone(zone)
    if date_only and midnight(local.date(), zone) == at.astimezone(UTC).replace(microsecond=0):
        return local.date().isoformat()
    return local.isoformat()


def check_year(value: date) -> None:
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValidationError(
            _("The year must lie between %(first)d and %(last)d, not %(year)d."),
            params={"first": FIRST_YEAR, "last": LAST_YEAR, "year": value.year},
        )


def _read_iso(value: str | date, *, end: bool) -> date:
    try:
        written = value if isinstance(value, date) else _parse(value.strip(), end=end)
    except (ValueError, AttributeError):
        raise ValidationError(
            _("%(value)r is not a date or time. Write it like 2025-03-31 or 2025-03-31 14:30."),
            params={"value": str(value)[:60]},
        ) from None
    check_year(written)
    return written


def _parse(text: str, *, end: bool) -> date:
    if match := _MONTH.fullmatch(text):
        first = date(int(match[1]), int(match[2]), 1)
        if not end or first.year > LAST_YEAR:
            return first
        return (first + timedelta(days=31)).replace(day=1) - timedelta(days=1)
    if _DAY.fullmatch(text):
        return date.fromisoformat(text)
    if _TIME.match(text):
        return datetime.fromisoformat(text.upper())
    raise ValueError(text)
