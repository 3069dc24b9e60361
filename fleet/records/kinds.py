"""The kinds of record and their columns: one declaration for the API, files and history."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

from django.db.models import Model, QuerySet

from fleet.features.jobs.models import Downtime, Failure, Job, JobLine, Maintenance, MaintenanceKind, System
from fleet.features.meters.models import MeterChange, Reading, Source
from fleet.features.parts.models import Component, Fitment, Position
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.access import Actor, Permission, present_vehicles, visible
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.vehicles import Transfer, Vehicle


class Type(Enum):
    TEXT = auto()
    CHOICE = auto()  # one of the model field's choices
    NAME = auto()  # of a depot, model, system...; created on first use
    VEHICLE = auto()  # a stored vehicle's code
    PARAMETER = auto()  # a stored parameter's name
    NUMBER = auto()
    KM = auto()  # also accepted in miles, under the same name ending in _miles
    FLAG = auto()
    DAY = auto()
    LAST_DAY = auto()  # a month alone is its last day
    START = auto()  # an instant; a date alone is its 00:00
    END = auto()  # an instant; a date alone is the next day's 00:00


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    required: bool = False
    stored_as: str = ""

    @property
    def field(self) -> str:
        """The model field that holds it."""
        return self.stored_as or self.name

    @property
    def miles_name(self) -> str | None:
        return self.name.removesuffix("_km") + "_miles" if self.type is Type.KM else None


@dataclass(frozen=True)
class Kind:
    name: str
    model: Any
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # the columns that identify a record
    time_field: str | None = None  # the model field that places it in a depot
    entered_with: Permission = Permission.MANAGE
    line_model: Any = None  # its rows are `record.lines`
    line_columns: tuple[Column, ...] = ()

    @cached_property
    def column(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns + self.line_columns}

    @property
    def has_vehicle(self) -> bool:
        return "vehicle" in self.column

    @property
    def line_parent(self) -> str:
        """The field by which a line points to its record."""
        return str(self.model.lines.field.name)

    def may_enter(self, actor: Actor) -> bool:
        shared_by_all_depots = not self.has_vehicle and self.model is not Vehicle
        return actor.may(self.entered_with) and not (shared_by_all_depots and actor.depot_ids is not None)

    def records(self) -> QuerySet[Any]:
        """All records, with what `to_row` needs."""
        records = self.model.objects.select_related(*_relations(self.columns))
        if self.line_model:
            records = records.prefetch_related(*[f"lines__{name}" for name in _relations(self.line_columns)])
        return records

    def visible_to(self, actor: Actor) -> QuerySet[Any]:
        if self.has_vehicle:
            return visible(actor, self.records(), self.time_field)
        if self.model is Vehicle and actor.depot_ids is not None:
            return self.records().filter(pk__in=present_vehicles(actor).values("pk"))
        return self.records()


def _relations(columns: tuple[Column, ...]) -> list[str]:
    return [column.field for column in columns if column.type in (Type.NAME, Type.VEHICLE, Type.PARAMETER)]


_VEHICLE = Column("vehicle", Type.VEHICLE, required=True)
_TIME = Column("time", Type.START, required=True)
_STARTED = Column("started_at", Type.START, required=True)
_FINISHED = Column("finished_at", Type.END)
_REFERENCE = Column("reference", Type.TEXT)
_EXPECTED_BACK = Column("expected_back_at", Type.START)
_POSITION = Column("position", Type.NAME)
_METERS = (Column("odometer_km", Type.KM), Column("engine_hours", Type.NUMBER))
_REVIEWS = (Column("odometer_review", Type.CHOICE), Column("hours_review", Type.CHOICE))
_JOB = (
    _REFERENCE,
    *_METERS,
    Column("downtime_known", Type.FLAG),
    _EXPECTED_BACK,
    Column("description", Type.TEXT),
    *_REVIEWS,
)
_JOB_OPTIONS: dict[str, Any] = {
    "key": ("vehicle", "reference"),
    "time_field": "started_at",
    "entered_with": Permission.ENTER,
    "line_model": JobLine,
    "line_columns": (
        Column("component", Type.NAME),
        _POSITION,
        Column("replaced", Type.FLAG),
        Column("cost", Type.NUMBER),
        Column("labour_hours", Type.NUMBER),
    ),
}

_IN_IMPORT_ORDER = (
    Kind(
        "vehicles",
        Vehicle,
        (
            Column("code", Type.TEXT, required=True),
            Column("model", Type.NAME),
            Column("depot", Type.NAME),
            Column("vin", Type.TEXT),
            Column("plate", Type.TEXT),
            Column("device_id", Type.TEXT),
            Column("commissioned_on", Type.DAY),
            Column("retired_on", Type.LAST_DAY),
            Column("records_from", Type.DAY),
            Column("initial_odometer_km", Type.KM),
            Column("initial_engine_hours", Type.NUMBER),
        ),
        key=("code",),
    ),
    Kind(
        "transfers",
        Transfer,
        (_VEHICLE, Column("date", Type.DAY, required=True), Column("depot", Type.NAME, required=True)),
        key=("vehicle", "date"),
        time_field="date",
    ),
    Kind(
        "components",
        Component,
        (Column("name", Type.TEXT, required=True), Column("assume_original", Type.FLAG)),
        key=("name",),
        line_model=Fitment,
        line_columns=(Column("model", Type.NAME), _POSITION),
    ),
    Kind(
        "parameters",
        Parameter,
        (
            Column("name", Type.TEXT, required=True),
            Column("component", Type.NAME),
            Column("unit", Type.TEXT),
            Column("nominal", Type.NUMBER, required=True),
            Column("limit", Type.NUMBER, required=True),
            Column("exponent", Type.NUMBER),
            Column("meter", Type.CHOICE),
        ),
        key=("name",),
    ),
    Kind(
        "meter_changes",
        MeterChange,
        (
            _VEHICLE,
            _TIME,
            Column("old_km", Type.KM),
            Column("new_km", Type.KM),
            Column("old_hours", Type.NUMBER),
            Column("new_hours", Type.NUMBER),
        ),
        time_field="time",
    ),
    Kind(
        "readings",
        Reading,
        (_VEHICLE, _TIME, *_METERS, Column("source", Type.NAME), *_REVIEWS),
        key=("vehicle", "time", "source"),
        time_field="time",
    ),
    Kind(
        "failures",
        Failure,
        (
            _VEHICLE,
            Column("occurred_at", Type.START, required=True, stored_as="started_at"),
            Column("restored_at", Type.END, stored_as="finished_at"),
            Column("system", Type.NAME),
            Column("cause", Type.TEXT),
            Column("counts_as_failure", Type.FLAG),
            *_JOB,
        ),
        **_JOB_OPTIONS,
    ),
    Kind(
        "maintenance",
        Maintenance,
        (_VEHICLE, _STARTED, _FINISHED, Column("kind", Type.NAME), *_JOB),
        **_JOB_OPTIONS,
    ),
    Kind(
        "downtime",
        Downtime,
        (
            _VEHICLE,
            _STARTED,
            _FINISHED,
            Column("state", Type.CHOICE, required=True),
            Column("reason", Type.TEXT),
            _REFERENCE,
            _EXPECTED_BACK,
        ),
        key=("vehicle", "reference"),
        time_field="started_at",
        entered_with=Permission.ENTER,
    ),
    Kind(
        "measurements",
        Measurement,
        (
            _VEHICLE,
            _TIME,
            *_METERS,
            Column("parameter", Type.PARAMETER, required=True),
            _POSITION,
            Column("value", Type.NUMBER, required=True),
            *_REVIEWS,
        ),
        time_field="time",
        entered_with=Permission.ENTER,
    ),
)
KINDS = {kind.name: kind for kind in _IN_IMPORT_ORDER}
NAME_LISTS: dict[str, Any] = {
    "depots": Depot,
    "models": VehicleModel,
    "systems": System,
    "maintenance_kinds": MaintenanceKind,
    "positions": Position,
    "sources": Source,
}
_BY_MODEL = {kind.model: kind for kind in _IN_IMPORT_ORDER}


def kind_of(record: Model) -> Kind:
    if isinstance(record, Job):
        return KINDS["failures" if record.type == Job.Type.FAILURE else "maintenance"]
    return _BY_MODEL[type(record)]


def vehicle_id_of(record: Model) -> int | None:
    """None for what all vehicles share, such as a component."""
    return record.pk if isinstance(record, Vehicle) else getattr(record, "vehicle_id", None)
