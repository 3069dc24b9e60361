"""Records that name a job by its reference may be stored before it."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef

from fleet.platform.text import fold
from fleet.records.kinds import KINDS


def respell_waiting(saved_models: Collection[Any], vehicle_id: int | None = None) -> None:
    """Those that name a saved record in another letter case or spacing take its own spelling."""
    own = {"vehicle": vehicle_id} if vehicle_id else {}
    for kind in KINDS.values():
        for column in kind.columns:
            if column.reference_of and any(issubclass(each, column.reference_of) for each in saved_models):
                _respell(kind.model.objects.filter(**own), column.field, column.reference_of.objects.all())


def _respell(records: Any, field: str, named: Any) -> None:
    exact = named.filter(vehicle=OuterRef("vehicle"), reference=OuterRef(field))
    waiting = records.exclude(**{field: ""}).filter(~Exists(exact)).order_by()
    if not (texts := set(waiting.values_list("vehicle", field))):
        return
    stored = named.filter(vehicle__in={vehicle for vehicle, _text in texts}).order_by("-pk")
    oldest = {(vehicle, fold(text)): text for vehicle, text in stored.values_list("vehicle", "reference")}
    for vehicle, text in texts:
        if reference := oldest.get((vehicle, fold(text))):
            with suppress(IntegrityError), transaction.atomic():  # they are stored under both spellings
                records.filter(vehicle=vehicle, **{field: text}).update(**{field: reference})
