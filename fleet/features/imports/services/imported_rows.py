"""The memory of rows without a key. It is invisible to users, so it is written in many short steps."""

from collections.abc import Iterable

from django.db import transaction

from fleet.features.imports.models import ImportedRow, ImportedValues
from fleet.platform.bulk import insert_rows

_FORGET_AT_ONCE = 10_000


@transaction.atomic
def remember_rows(run_id: int | None, digests_and_records: Iterable[tuple[int, int]]) -> None:
    rows = [(run_id, digest, record_id) for digest, record_id in digests_and_records]
    insert_rows(ImportedRow, ["run", "digest", "record_id"], rows)


def forget_rows(run_id: int) -> None:
    for model in (ImportedRow, ImportedValues):
        some = model.objects.filter(run=run_id).values_list("pk", flat=True)[:_FORGET_AT_ONCE]
        while model.objects.filter(pk__in=some).delete()[0]:
            pass
