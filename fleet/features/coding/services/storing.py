"""Writes the codes of many jobs at once, with the history and stale marks of any other edit."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db import connection
from django.db.models import JSONField

from fleet.features.coding.codes import JOB_FIELDS, JobCodes, load_codes
from fleet.features.jobs.models import Job, JobLine, MaintenanceKind, System
from fleet.platform.bulk import batches, insert_rows
from fleet.platform.models.origins import Origin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import Column, kind_of
from fleet.records.models import Change
from fleet.records.rows import Row, to_row
from fleet.records.staleness import mark_stale

BATCH = 2000
_LINE_FIELDS = ("component", "position", "replaced")
_CHANGE_FIELDS = ("origin", "action", "kind", "record_id", "vehicle", "record_time", "before", "after")


def insert(model: Any, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """`insert_rows` for a table with JSON columns."""
    fields = [model._meta.get_field(name) for name in names]
    in_json = [index for index, field in enumerate(fields) if isinstance(field, JSONField)]
    adapt = connection.ops.adapt_json_value

    def prepared(row: Sequence[Any]) -> list[Any]:
        values = list(row)
        for index in in_json:
            values[index] = None if row[index] is None else adapt(row[index], None)
        return values

    insert_rows(model, names, map(prepared, rows))


def _update(model: Any, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Each row has the values, then the id. `bulk_update` is many times slower."""
    quote = connection.ops.quote_name
    columns = ", ".join(f"{quote(model._meta.get_field(name).column)} = %s" for name in names)
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {quote(model._meta.db_table)} SET {columns} WHERE id = %s", rows)


def _codes_of(line: JobLine) -> tuple[Any, ...]:
    return line.component_id, line.position_id, line.replaced


class JobEditor:
    """Use it inside a transaction."""

    def __init__(self, origin: Origin) -> None:
        self._origin, self._zone = origin, FleetSettings.load().zone
        self._names: dict[tuple[Any, int], Any] = {}
        self.changed = 0

    def edit(self, job_ids: Iterable[int]) -> Iterator[list[JobCodes]]:
        """Yields the jobs in batches, locked, and stores what the caller has changed in each."""
        vehicle_ids = set()
        for ids in batches(sorted(job_ids), BATCH):
            locked = Job.objects.select_for_update(no_key=True, of=["self"]).filter(pk__in=ids).order_by("pk")
            jobs = list(locked)
            codes = load_codes([[getattr(job, name) for name in JOB_FIELDS] for job in jobs])
            before = [self._row(job, each) for job, each in zip(jobs, codes, strict=True)]
            lines = {line.pk: _codes_of(line) for each in codes for line in each.lines}
            yield codes
            self._store_lines(lines, [line for each in codes for line in each.lines])
            vehicle_ids |= self._store_jobs(jobs, codes, before)
        mark_stale(vehicle_ids, keep_checkpoints=True)

    def _store_lines(self, before: dict[int, tuple[Any, ...]], lines: list[JobLine]) -> None:
        JobLine.objects.filter(pk__in=before.keys() - {line.pk for line in lines}).delete()
        edited = [line for line in lines if line.pk and _codes_of(line) != before[line.pk]]
        _update(JobLine, _LINE_FIELDS, [(*_codes_of(line), line.pk) for line in edited])
        JobLine.objects.bulk_create([line for line in lines if not line.pk])

    def _store_jobs(self, jobs: list[Job], codes: list[JobCodes], before: list[Row]) -> set[int]:
        systems, changes = [], []
        for job, each, old in zip(jobs, codes, before, strict=True):
            if each.system_id != job.system_id:
                systems.append((each.system_id, job.pk))
            if (new := old | self._coded_cells(job, each)) != old:
                record = (kind_of(job).name, job.pk, job.vehicle_id, job.started_at)
                changes.append((self._origin.pk, Change.Action.EDITED.value, *record, old, new))
        _update(Job, ["system"], systems)
        insert(Change, _CHANGE_FIELDS, changes)
        self.changed += len(changes)
        return {change[4] for change in changes}

    def _row(self, job: Job, codes: JobCodes) -> Row:
        job.vehicle, job.kind = (
            self._named(Vehicle, job.vehicle_id),
            self._named(MaintenanceKind, job.kind_id),
        )
        job.system = self._named(System, job.system_id)
        return to_row(job, self._zone, ()) | self._coded_cells(job, codes)

    def _coded_cells(self, job: Job, codes: JobCodes) -> Row:
        """The part of `to_row` that coding changes."""

        def cell(line: JobLine, column: Column) -> Any:
            field = JobLine._meta.get_field(column.field)
            value = getattr(line, field.attname)  # type: ignore[union-attr]
            return self._named(field.related_model, value).name if field.is_relation and value else value

        columns = kind_of(job).line_columns
        cells: Row = {"lines": [{each.name: cell(line, each) for each in columns} for line in codes.lines]}
        if codes.is_failure:
            cells["system"] = codes.system_id and self._named(System, codes.system_id).name
        return cells

    def _named(self, model: Any, pk: int | None) -> Any:
        if pk and (model, pk) not in self._names:
            self._names[model, pk] = model.objects.get(pk=pk)
        return self._names[model, pk] if pk else None
