"""The time zone that a header, such as `Start (UTC)`, or a column of zones names."""

import datetime as dt
import re
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import header_key, quoted
from fleet.features.imports.recipes import Recipe

_ZONES_BY_ABBREVIATION = {
    name: tuple(zones.split())
    for names, zones in {
        "ET EST EDT": "America/New_York",
        "CT CDT": "America/Chicago",
        "CST": "America/Chicago Asia/Shanghai",
        "MT MDT": "America/Denver",
        "MST": "America/Denver America/Phoenix",
        "PT PST PDT": "America/Los_Angeles",
        "BST": "Europe/London",
        "CET CEST": "Europe/Berlin",
        "EET EEST": "Europe/Kyiv",
        "MSK": "Europe/Moscow",
        "IST": "Asia/Kolkata Europe/Dublin Asia/Jerusalem",
        "SAST": "Africa/Johannesburg",
        "SGT": "Asia/Singapore",
        "JST": "Asia/Tokyo",
        "AWST": "Australia/Perth",
        "AEST": "Australia/Sydney Australia/Brisbane",
        "AEDT": "Australia/Sydney",
        "NZST NZDT": "Pacific/Auckland",
    }.items()
    for name in names.split()
}
_OFFSET = r"(?P<sign>[-+−]) ?(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d)"
_UTC = re.compile(rf"(?:(?<![a-zA-Z])(?i:utc|gmt|zulu)|(?<=[a-z])(?:UTC|Utc))(?![a-zA-Z])(?: ?{_OFFSET})?")
_BARE_OFFSET = re.compile(rf"[(\[]{_OFFSET}[)\]]")
_REGION = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)/[\w/+-]+")
_ABBREVIATION = re.compile(rf"(?<=[(\[ _])(?:{'|'.join(_ZONES_BY_ABBREVIATION)})(?=[)\]]|$)")
_ZONE_HEADERS = ("time zone", "timezone", "tz", "utc offset")


def without_zone(header: str) -> str:
    for pattern in (_REGION, _UTC, _BARE_OFFSET, _ABBREVIATION):
        header = pattern.sub(" ", header)
    return re.sub(r"(?i)\(local( time)?\)|[ _]local$", " ", header)


def stated_zone(name: str) -> dt.tzinfo:
    """From a name such as `Europe/Kyiv` or `UTC+8`."""
    if offset := _UTC.fullmatch(name):
        return _fixed(offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        message = _("%(name)s is not a time zone. Write it like Europe/Kyiv or UTC+2.")
        raise FileRefusedError(message % {"name": quoted(name)}) from None


def named_zone(text: str, fleet_zone: dt.tzinfo) -> dt.tzinfo | None:
    if region := _REGION.search(text):
        return stated_zone(region[0])
    if offset := _UTC.search(text) or _BARE_OFFSET.search(text):
        return _fixed(offset)
    if not (short := _ABBREVIATION.search(text)):
        return None
    if short[0] in {dt.datetime(2025, month, 1, tzinfo=fleet_zone).tzname() for month in (1, 7)}:
        return fleet_zone
    if len(choices := _ZONES_BY_ABBREVIATION[short[0]]) > 1:
        message = _("%(text)s may mean more than one time zone.") % {"text": quoted(text)}
        raise AmbiguityError(message, option="time_zone", choices=choices)
    return ZoneInfo(choices[0])


def of_rows(
    table: Table, headers: Sequence[str], recipe: Recipe, fleet_zone: dt.tzinfo
) -> tuple[Column, list[dt.tzinfo]]:
    """The zones of the times under these headers: a column, and the zone for each of its texts."""
    one_for_all = Column.constant("", len(table))
    if recipe.time_zone:
        return one_for_all, [stated_zone(recipe.time_zone)]
    usual = stated_zone(recipe.fleet_zone) if recipe.fleet_zone else fleet_zone
    if recipe.plain_headers:
        return one_for_all, [usual]
    if zone := next(filter(None, (named_zone(header, fleet_zone) for header in reversed(headers))), None):
        return one_for_all, [zone]
    for header, column in table.columns.items():
        if header_key(header) in _ZONE_HEADERS and len(column.texts) < 100:
            return column, [named_zone(f"({text})", fleet_zone) or usual for text in column.texts]
    return one_for_all, [usual]


def _fixed(offset: re.Match[str]) -> dt.tzinfo:
    shift = dt.timedelta(hours=int(offset["hours"] or 0), minutes=int(offset["minutes"] or 0))
    return dt.timezone(shift if offset["sign"] == "+" else -shift)
