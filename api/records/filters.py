"""The query parameters that narrow a list of records."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import DateTimeField, QuerySet
from django.utils.translation import gettext as _
from rest_framework.filters import BaseFilterBackend
from rest_framework.request import Request

from api.records.schema import JSON_TYPES, TYPE_NOTES, query_parameter
from fleet.platform.access import with_depot_then
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import Column, Kind, Type
from fleet.records.lookup import NameIndex, name_field
from fleet.records.rows import read_row

Records = QuerySet[Any]
NAME_NOTE = "Letter case, spacing and Unicode form do not matter."


@dataclass(frozen=True)
class Filter:
    name: str
    apply: Callable[[Records, Any], Records]
    note: str = ""
    type: Type = Type.TEXT
    repeatable: bool = False  # `apply` then takes a list


class RecordFilter(BaseFilterBackend):
    """Applies the view's `filters()`. Their values are read as a record's columns are."""

    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        query, zone = request.query_params, view.fleet.zone
        filters = {Column(each.name, each.type): each for each in view.filters()}
        given = read_row(filters, query, zone)
        if given.get("from") and given.get("to") and given["to"].at < given["from"].at:
            raise ValidationError({"to": _("The end lies before the start.")})
        for column, each in filters.items():
            if (value := given.get(each.name)) is None:
                continue
            if each.repeatable:
                value = [
                    read_row([column], {each.name: text}, zone)[each.name]
                    for text in query.getlist(each.name)
                ]
            queryset = each.apply(queryset, value)
        return queryset

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        return [
            query_parameter(
                each.name, {"type": JSON_TYPES.get(each.type, "string")}, each.note or TYPE_NOTES[each.type]
            )
            for each in view.filters()
        ]


def ids_named(model: Any, names: Iterable[str | None]) -> list[int]:
    """Names that are not stored match nothing. Exact matches spare reading the index."""
    wanted, field = set(filter(None, names)), name_field(model)
    found = dict(model.objects.filter(**{f"{field}__in": wanted}).values_list(field, "pk"))
    if others := wanted - found.keys():
        return [*found.values(), *filter(None, map(NameIndex(model.objects.all()).find, others))]
    return list(found.values())


def name_filter(name: str, model: Any, path: str) -> Filter:
    return Filter(
        name, lambda records, text: records.filter(**{f"{path}__in": ids_named(model, [text])}), NAME_NOTE
    )


def vehicle_filters(
    vehicle_path: str, model_path: str, at_depots: Callable[[Any, list[int]], Any]
) -> list[Filter]:
    return [
        Filter(
            "vehicle",
            lambda records, codes: records.filter(**{f"{vehicle_path}__in": ids_named(Vehicle, codes)}),
            "A vehicle's code. May be repeated.",
            repeatable=True,
        ),
        Filter(
            "depot",
            lambda records, name: at_depots(records, ids_named(Depot, [name])),
            "For vehicles, today's depot. For their records, the depot at the time.",
        ),
        name_filter("model", VehicleModel, model_path),
    ]


def filters_of(kind: Kind) -> list[Filter]:
    """Those that follow from the kind's columns."""
    field = kind.time_field or ""

    def at_depots(records: Records, ids: list[int]) -> Records:
        if field:
            return with_depot_then(records, field).filter(depot_then__in=ids)
        return records.filter(vehicle__in=vehicles_at(ids))

    def edge(moment: Any) -> Any:
        has_time = isinstance(kind.model._meta.get_field(field), DateTimeField)
        return moment.at if has_time else moment.at.astimezone(FleetSettings.load().zone).date()

    filters = vehicle_filters("vehicle", "vehicle__model", at_depots) if kind.has_vehicle else []
    if (name := name_field(kind.model)) in kind.column:
        filters.append(name_filter(name, kind.model, "pk"))
    if "reference" in kind.column:
        filters.append(
            Filter("reference", lambda records, text: records.filter(reference=text), "An exact match.")
        )
    if field:
        filters += [
            Filter(
                "from", lambda records, at: records.filter(**{f"{field}__gte": edge(at)}), type=Type.START
            ),
            Filter("to", lambda records, at: records.filter(**{f"{field}__lt": edge(at)}), type=Type.END),
        ]
    return filters


def vehicles_at(depot_ids: list[int]) -> Any:
    """The ids of the vehicles that are there today."""
    vehicles = Vehicle.objects.with_depot_on(FleetSettings.load().today)
    return vehicles.filter(present_depot_id__in=depot_ids).values("pk")
