"""Reads single values. An absent one is None, never 0; a bad one raises an error that names its field."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.telematics.formats.documents import TEXT
from fleet.platform.models.fields import (
    LARGEST_NUMBER,
    NAME_LENGTH,
    check_not_negative,
    check_number,
    check_text,
)
from fleet.platform.times import check_year
from reliability_core.operations.consistency import ODOMETER

LONGEST_IDENTIFIER = 150  # leaves room in the name of its source
FIRST_CLOCK_YEAR = 1990  # a clock that was never set starts in 1970 or 1980
# All bits set (or all but the sign, or the last: "error"), times what decoders multiply a register by.
_NOT_AVAILABLE = frozenset(
    register * factor
    for register in (2**16 - 1, 2**24 - 1, 2**31 - 1, 2**32 - 2, 2**32 - 1)
    for factor in (1, 5, 10, 100, 125, 1000, 60_000, 180_000, 360_000, 3_600_000)
)
_FULL_REGISTERS = frozenset((2**16 - 1, 2**31 - 1, 2**32 - 2, 2**32 - 1))
_FLAGS = {"true": 1, "false": 0}
_UNPRINTABLE = re.compile("[\x00-\x1f\ud800-\udfff]")


def scalar(value: Any) -> Any:
    if isinstance(value, dict):
        value = value.get(TEXT, value)
    return (value.strip() or None) if isinstance(value, str) else value


def meter(value: Any, field: str, *, per_unit: float = 1) -> float | None:
    """`per_unit` of the sender's units make one of ours."""
    if type(value) in (int, float) and 0 <= value <= LARGEST_NUMBER:
        return value / per_unit
    if (value := scalar(value)) is None:
        return None
    with _naming(field):
        try:
            number = float(None if isinstance(value, bool) else value) / per_unit  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            raise ValidationError(_("%(value)r is not a number.") % {"value": words(value)[:60]}) from None
        check_number(number)
        check_not_negative(number)
    return number


def counter(value: Any, field: str, *, per_unit: float = 1) -> float | None:
    """A meter from a vehicle's bus or a tracker, which send a full register for "not available"."""
    if type(value) in (int, float) and value in _NOT_AVAILABLE:
        return None
    number = meter(value, field, per_unit=per_unit)
    return None if number is not None and number > ODOMETER.largest else number


def sensor(value: Any, *, from_text: bool = False) -> float | None:
    """None for whatever is no measured number: nobody has asked for it yet, so that is no error."""
    if from_text and isinstance(value := scalar(value), str):
        try:
            value = _FLAGS[value] if value in _FLAGS else float(value)
        except ValueError:
            return None
    is_sound = (
        type(value) in (int, float, bool) and abs(value) <= LARGEST_NUMBER and value not in _FULL_REGISTERS
    )
    return float(value) if is_sound else None


def sensors(
    members: dict[str, Any], skipped: Collection[str], *, prefix: str = "", from_text: bool = False
) -> dict[str, float]:
    """The numbers among an object's members. `skipped` is in lower case."""
    return {
        prefix + name: number
        for name, value in members.items()
        if (number := sensor(value, from_text=from_text)) is not None
        and name.lower() not in skipped
        and (prefix + name).isprintable()
        and 0 < len(prefix + name) <= LONGEST_IDENTIFIER
    }


def moment(value: Any, field: str) -> datetime:
    """Naive if the sender gave no offset."""
    with _naming(field):
        if (value := scalar(value)) is None:
            raise ValidationError(_("This field is required."))
        try:
            time = datetime.fromisoformat(value.upper())
        except (ValueError, AttributeError):
            raise ValidationError(_("%(value)r is not a time.") % {"value": words(value)[:60]}) from None
        if time.date() < date(FIRST_CLOCK_YEAR, 1, 1):
            raise ValidationError(_("The device's clock is not set: it says %(day)s.") % {"day": time.date()})
        check_year(time)
    return time


def identifier(value: Any, field: str) -> str:
    value = scalar(value)
    with _naming(field):
        if value is None:
            raise ValidationError(_("This field is required."))
        if type(value) not in (str, int) or len(str(value)) > LONGEST_IDENTIFIER:
            raise ValidationError(
                _("Give text of up to %(limit)d characters.") % {"limit": LONGEST_IDENTIFIER}
            )
        check_text(str(value))
    return str(value)


def words(*values: Any) -> str:
    """Free text for people to read, made safe to store."""
    text = " ".join(str(value) for value in map(scalar, values) if value is not None)
    return _UNPRINTABLE.sub(" ", text[:NAME_LENGTH]).strip()


@contextmanager
def _naming(field: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise ValidationError({field: error.messages}) from None
