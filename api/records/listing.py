"""Filters a list of records, and cuts it into pages by key, so that a late page costs what the first does."""

import base64
import json
from datetime import UTC, datetime, tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext as _

from api.records.bodies import suspect_readings
from fleet.features.meters.models import Reading
from fleet.platform.access import with_depot_then
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import Column, Kind, Type
from fleet.records.rows import read_row

PAGE_SIZE, LARGEST_PAGE = 500, 1000
LARGEST_ID = 2**63 - 1


def filters_of(kind: Kind) -> list[Column]:
    names = ["vehicle", "depot", "model"] if kind.has_vehicle or kind.model is Vehicle else []
    names += [name for name in ("code", "name", "reference") if name in kind.column]
    columns = [Column(name, Type.TEXT) for name in names]
    if kind.time_field:
        columns += [Column("from", Type.START), Column("to", Type.END)]
    if kind.model is Reading:
        columns.append(Column("suspect", Type.FLAG))
    return columns


def narrowed(kind: Kind, records: QuerySet[Any], query: QueryDict, fleet: FleetSettings) -> QuerySet[Any]:
    given = {
        name: value
        for name, value in read_row(filters_of(kind), query, fleet.zone).items()
        if value is not None
    }
    if "from" in given and "to" in given and given["to"].at < given["from"].at:
        raise ValidationError({"to": _("The end lies before the start.")})
    for name, value in given.items():
        if name == "depot":
            records = _of_depot(kind, records, value, fleet)
        else:
            records = records.filter(_condition(kind, name, value, query, fleet.zone))
    return records


def _of_depot(kind: Kind, records: QuerySet[Any], name: str, fleet: FleetSettings) -> QuerySet[Any]:
    """Vehicles go by today's depot, and their records by the depot at the time, as in the figures."""
    named = list(Depot.objects.filter(name=name).values_list("pk", flat=True))
    if kind.time_field:
        return with_depot_then(records, kind.time_field).filter(depot_then__in=named)
    here = Vehicle.objects.with_depot_on(fleet.today).filter(present_depot_id__in=named)
    return records.filter(pk__in=here.values("pk"))


def _condition(kind: Kind, name: str, value: Any, query: QueryDict, zone: tzinfo) -> Q:
    match name:
        case "vehicle":
            chosen = _codes(query)
            ids = list(Vehicle.objects.filter(code__in=chosen).values_list("pk", flat=True))
            return Q(pk__in=ids) if kind.model is Vehicle else Q(vehicle__in=ids)
        case "model":
            return Q(model__name=value) if kind.model is Vehicle else Q(vehicle__model__name=value)
        case "suspect":
            return Q(pk__in=suspect_readings()) if value else ~Q(pk__in=suspect_readings())
        case "from" | "to":
            edge = value.at.astimezone(zone).date() if kind.time_field == "date" else value.at
            return Q((f"{kind.time_field}__{'gte' if name == 'from' else 'lt'}", edge))
    return Q((name, value))


def _codes(query: QueryDict) -> list[str]:
    column = [Column("vehicle", Type.TEXT)]
    return [read_row(column, {"vehicle": code}, UTC)["vehicle"] for code in query.getlist("vehicle")]


def page_of(records: QuerySet[Any], query: QueryDict) -> tuple[list[Any], str | None]:
    """One page, and the cursor of the next."""
    size = _size(query.get("limit") or str(PAGE_SIZE))
    # Readings follow their only index; everything else comes in the order in which it was stored.
    order = ["vehicle_id", "time", "source_id"] if records.model is Reading else ["id"]
    records = records.order_by(*order)
    if cursor := query.get("cursor"):
        page: list[Any] = []
        last = _read_cursor(cursor, order)
        # A query for each part of the key: either database can seek to that, but not to their union.
        for depth in reversed(range(len(order))):
            after = dict(zip(order[:depth], last, strict=False)) | {f"{order[depth]}__gt": last[depth]}
            page += records.filter(**after)[: size + 1 - len(page)]
    else:
        page = list(records[: size + 1])
    if len(page) <= size:
        return page, None
    key = json.dumps([getattr(page[size - 1], name) for name in order], default=datetime.isoformat)
    return page[:size], base64.urlsafe_b64encode(key.encode()).decode()


def _size(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and 1 <= int(text) <= LARGEST_PAGE):
        raise ValidationError(
            {"limit": _("Enter a whole number from 1 to %(most)d.") % {"most": LARGEST_PAGE}}
        )
    return int(text)


def _read_cursor(cursor: str, order: list[str]) -> list[Any]:
    try:
        values = json.loads(base64.urlsafe_b64decode(cursor))
        return [_key_part(name, value) for name, value in zip(order, values, strict=True)]
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise ValidationError({"cursor": _("Follow the address in `next` as it is.")}) from None


def _key_part(name: str, value: Any) -> Any:
    if name == "time":
        return datetime.fromisoformat(value).astimezone(UTC)
    if type(value) is not int or not 0 <= value <= LARGEST_ID:
        raise ValueError(value)
    return value
