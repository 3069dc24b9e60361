"""Notes which values the devices report, and turns those that have a signal into samples."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from fleet.features.signals.models import Signal
from fleet.features.signals.services.receiving import is_number
from fleet.features.telematics.formats import geotab, samsara
from fleet.features.telematics.formats.messages import Message
from fleet.features.telematics.models.mappings import ReportedValue
from fleet.platform.access import Actor, Permission
from fleet.records.services import log_change, save_record

MOST_NAMES = 500  # of one format
NOTED_EVERY = timedelta(hours=1)
# These send only what they are asked for. By name: the usual unit, and the factor that leads to it.
OFFERS = {samsara.FORMAT: samsara.SENSORS, geotab.FORMAT: geotab.SENSORS}


def with_signals(messages: list[Message]) -> list[Message]:
    """Of one format. Call it in a transaction."""
    latest = {name.lower(): (name, each) for each in messages for name in each.values or ()}
    if not latest:
        return messages
    rows = ReportedValue.objects.filter(format=messages[0].format).select_related("signal")
    known = {row.name.lower(): row for row in rows.order_by("-pk")}
    _note(latest, known)
    mapped = {key: row for key, row in known.items() if row.signal}

    def signals(message: Message) -> dict[str, float] | None:
        rows = ((mapped.get(name.lower()), value) for name, value in (message.values or {}).items())
        converted = ((str(row.signal), row.converted(value)) for row, value in rows if row)
        return {name: value for name, value in converted if is_number(value)} or None

    return [each._replace(signals=signals(each)) for each in messages] if mapped else messages


def _note(latest: dict[str, tuple[str, Message]], known: dict[str, ReportedValue]) -> None:
    now, new, due = timezone.now(), [], {}
    for key, (name, message) in sorted(latest.items()):
        seen = {"last_value": (message.values or {})[name], "last_device": message.device, "seen_at": now}
        if (row := known.get(key)) is None:
            new.append(ReportedValue(format=message.format, name=name, **seen))
        elif not row.seen_at or row.seen_at <= now - NOTED_EVERY:
            due[row.pk] = seen
    ReportedValue.objects.bulk_create(new[: max(MOST_NAMES - len(known), 0)], ignore_conflicts=True)
    # Whoever holds a row is noting the same, so no sender waits for another.
    free = ReportedValue.objects.filter(pk__in=due).select_for_update(skip_locked=True)
    for pk in free.values_list("pk", flat=True):
        ReportedValue.objects.filter(pk=pk).update(**due[pk])


def wanted_from(format_name: str) -> list[str]:
    """What a feed of this format must ask for. It also lists what could be asked for."""
    if not (offered := OFFERS.get(format_name)):
        return []
    signals = dict(ReportedValue.objects.filter(format=format_name).values_list("name", "signal"))
    ReportedValue.objects.bulk_create(
        [
            ReportedValue(format=format_name, name=name, factor=offered[name][1])
            for name in offered
            if name not in signals
        ],
        ignore_conflicts=True,
    )
    return [name for name in offered if signals.get(name)]


@transaction.atomic
def map_value(
    value: ReportedValue, signal: Signal | None, actor: Actor, *, factor: float, offset: float
) -> None:
    """For the messages from now on. A signal that is not stored yet is added."""
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    value = ReportedValue.objects.select_for_update().get(pk=value.pk)
    before = _row(value)
    if signal and signal.pk is None:
        try:
            save_record(signal, actor)
        except ValidationError as error:
            raise ValidationError({"new_name": error.messages}) from None
    value.signal, value.factor, value.offset = signal, factor, offset
    value.full_clean(exclude=["last_value", "seen_at"])
    value.save(update_fields=["signal", "factor", "offset"])
    if (after := _row(value)) != before:
        log_change(actor, "reported_values", value.pk, before=before, after=after)


def _row(value: ReportedValue) -> dict[str, Any]:
    signal = value.signal and value.signal.name
    return {"name": value.name, "signal": signal, "factor": value.factor, "offset": value.offset}
