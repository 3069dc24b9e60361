import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.shifts.models import Holiday, Shift
from fleet.platform.access import Actor
from fleet.records.kinds import Column, Kind, Type, register_kind

# A workbook may put a date before a time of day.
_TIME = re.compile(r"(?:\d{4}-\d\d-\d\d[t ])?(\d{1,2})(?::(\d\d)(?::00)?)? ?([ap]m)?", re.ASCII)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def read_time_of_day(text: str) -> str:
    """As `08:00`. Midnight is `00:00`, however it was written."""
    if match := _TIME.fullmatch(text.strip().lower()):
        hour, minute, half = int(match[1]), int(match[2] or 0), match[3]
        if minute < 60 and (1 <= hour <= 12 if half else (hour, minute) <= (24, 0)):
            return f"{hour % 12 + 12 * (half == 'pm') if half else hour % 24:02}:{minute:02}"
    message = _("%(value)r is not a time of day. Write it like 08:00 or 22:30.")
    raise ValidationError(message, params={"value": text[:60]})


def read_weekday(text: str) -> int:
    for number, name in enumerate(_WEEKDAYS, 1):
        if text.strip().lower() in (str(number), name, name[:3]):
            return number
    message = _("%(value)r is not a weekday. Write 1 for Monday, up to 7 for Sunday.")
    raise ValidationError(message, params={"value": text[:60]})


class DepotKind(Kind):
    optional_in_key = ("depot",)

    def visible_to(self, actor: Actor) -> QuerySet[Any]:
        if actor.depot_ids is None:
            return self.records()
        return self.records().filter(Q(depot=None) | Q(depot__in=actor.depot_ids))


class ShiftKind(DepotKind):
    def complete(self, record: Shift, stored: Shift | None) -> None:
        """Forms set the fields themselves, without the columns' readers."""
        for name in ("starts", "ends"):
            try:
                setattr(record, name, (text := getattr(record, name)) and read_time_of_day(text))
            except ValidationError as error:
                raise ValidationError({name: error}) from None


_DEPOT = Column("depot", Type.NAME)

register_kind(
    ShiftKind(
        "shifts",
        Shift,
        (
            _DEPOT,
            Column("weekday", Type.TEXT, required=True, read=read_weekday),
            Column("starts", Type.TEXT, required=True, read=read_time_of_day),
            Column("ends", Type.TEXT, required=True, read=read_time_of_day),
        ),
        key=("weekday", "depot", "starts"),
    ),
    import_order=150,
)
register_kind(
    DepotKind(
        "holidays",
        Holiday,
        (_DEPOT, Column("date", Type.DAY, required=True), Column("name", Type.TEXT)),
        key=("date", "depot"),
    ),
    import_order=151,
)
