import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.signals.models import SampleBlock, Series, Signal
from fleet.features.signals.selectors.listing import sample_rows
from fleet.features.signals.services.removing import delete_blocks
from fleet.platform.access import Actor
from fleet.platform.text import fold
from fleet.records.kinds import TIME, VEHICLE, Column, Kind, PackedKind, Type, register_kind
from fleet.records.lookup import NameIndex

WIDE = "signal "  # and its id: where an import keeps the values of a signal's own column
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[]([^(\[]*)[)\]]|,\s*([^,]+))")


class SignalKind(Kind):
    def stale_vehicle_ids(self, records: Sequence[Signal]) -> Iterable[int]:
        sampled = Series.objects.filter(signal__in=[each.pk for each in records])
        return sampled.values_list("vehicle", flat=True).distinct()


class SampleKind(PackedKind):
    def wide_columns(self, headers: Iterable[str]) -> dict[str, Column]:
        """A header is a signal's name, perhaps followed by that signal's unit."""
        signals, index = Signal.objects.in_bulk(), NameIndex(Signal.objects.all())
        found: dict[int, str] = {}
        for header in sorted(headers, key=lambda header: not index.find(header)):
            pk = index.find(header)
            if not pk and (parts := _WITH_UNIT.fullmatch(header)) and (named := index.find(parts[1])):
                pk = named if fold(signals[named].unit) == fold(parts[2] or parts[3] or "") else None
            if pk:
                found.setdefault(pk, header)
        return {
            header: Column(signals[pk].name, Type.NUMBER, stored_as=f"{WIDE}{pk}")
            for pk, header in found.items()
        }

    def file_rows(self, actor: Actor, zone: tzinfo) -> Iterator[dict[str, Any]]:
        return sample_rows(actor, zone)

    def before_undo(self, origins: QuerySet[Any]) -> None:
        delete_blocks(SampleBlock.objects.filter(origin__in=list(origins)))


SIGNALS = register_kind(
    SignalKind(
        "signals",
        Signal,
        (
            Column("name", Type.TEXT, required=True),
            Column("unit", Type.TEXT),
            Column("role", Type.CHOICE),
            Column("component", Type.NAME),
            Column("position", Type.NAME),
            Column("lower_limit", Type.NUMBER),
            Column("upper_limit", Type.NUMBER),
        ),
        key=("name",),
    ),
    import_order=180,
)
SAMPLES = register_kind(
    SampleKind(
        "samples",
        SampleBlock,
        (VEHICLE, TIME, Column("signal", Type.STORED_NAME), Column("value", Type.NUMBER)),
        key=("vehicle", "signal", "time"),
        label=_("samples"),
        hint=_("Samples of signals: a row for each, or a column for each signal"),
    ),
    import_order=181,
)
