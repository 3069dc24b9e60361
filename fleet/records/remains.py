"""What a deletion takes besides a record's columns, so that restoring the record brings it back."""

import json
from contextlib import suppress
from typing import Any

from django.apps import apps
from django.core import serializers
from django.db import IntegrityError, router, transaction
from django.db.models import QuerySet
from django.db.models.deletion import Collector

from fleet.records.kinds import Kind

Remains = dict[str, Any]


def remains_of(record: Any, kind: Kind) -> Remains:
    """Asks Django what the deletion would do, so a new reference needs no code here."""
    collector: Any = Collector(using=router.db_for_write(type(record)))
    collector.collect([record])
    groups = [*collector.data.values(), *collector.fast_deletes]
    rows = [row for group in groups for row in group if row != record and type(row) is not kind.line_model]
    links = [
        {"model": field.model._meta.label, "id": row.pk, "field": field.attname, "was": was, "became": value}
        for (field, value), sets in collector.field_updates.items()
        for each in sets
        for row in (each.all() if isinstance(each, QuerySet) else each)
        for was in [getattr(row, field.attname)]
    ]
    columns = {column.field for column in kind.columns}
    own = {
        field.attname: field.value_to_string(record)
        for field in record._meta.concrete_fields
        if not (field.is_relation or field.primary_key or field.name in columns)
        and field.value_from_object(record) not in (None, field.get_default())
    }
    return {"own": own, "links": links, "rows": [_serialized(row) for row in rows]}


def restore_own_values(record: Any, remains: Remains) -> None:
    for name, value in remains.get("own", {}).items():
        setattr(record, name, record._meta.get_field(name).to_python(value))


def restore_dependents(remains: Remains) -> None:
    """What has been changed, deleted or replaced since stays as it is."""
    by_row: dict[tuple[str, int], list[dict[str, Any]]] = {}
    for link in remains.get("links", ()):
        by_row.setdefault((link["model"], link["id"]), []).append(link)
    for (label, pk), links in by_row.items():
        became, was = ({link["field"]: link[side] for link in links} for side in ("became", "was"))
        apps.get_model(label)._base_manager.filter(pk=pk, **became).update(**was)
    rows = serializers.deserialize("python", remains.get("rows", ()), ignorenonexistent=True)
    # A row of a many-to-many table comes after the row that it joins.
    for row in sorted((each.object for each in rows), key=lambda row: bool(row._meta.auto_created)):
        if all(_has_target(row, field) for field in row._meta.concrete_fields if field.is_relation):
            with suppress(IntegrityError), transaction.atomic():
                row.save(force_insert=True)


def _serialized(row: Any) -> dict[str, Any]:
    """Django's JSON would cut times to milliseconds."""
    fields = [field.name for field in row._meta.concrete_fields]
    return json.loads(json.dumps(serializers.serialize("python", [row], fields=fields)[0], default=str))


def _has_target(row: Any, field: Any) -> bool:
    pk = getattr(row, field.attname)
    return pk is None or field.related_model._base_manager.filter(pk=pk).exists()
