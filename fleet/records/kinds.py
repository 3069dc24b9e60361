"""The kinds of record and their columns: one declaration for the API, files and history."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from enum import Enum, auto
from functools import cached_property
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet

from fleet.platform.access import Actor, Permission, present_vehicles, visible
from fleet.platform.models.names import find_twin
from fleet.platform.models.origins import Origin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry, feature_modules
from fleet.records.zone_change import date_mover, move_dates


class Type(Enum):
    TEXT = auto()
    CHOICE = auto()  # one of the model field's choices
    NAME = auto()  # of a depot, model, system...; created on first use
    VEHICLE = auto()  # a stored vehicle's code
    STORED_NAME = auto()  # of a record that must exist already, such as a wear parameter
    NUMBER = auto()
    KM = auto()  # also accepted in miles, under the same name ending in _miles
    FLAG = auto()
    OBJECT = auto()  # a JSON object, which files and the model's field hold as text; needs `read`
    DAY = auto()
    LAST_DAY = auto()  # a month alone is its last day
    START = auto()  # an instant; a date alone is its 00:00
    END = auto()  # an instant; a date alone is the next day's 00:00


class EntryOutcome(Enum):
    ADDED = auto()  # a record, or something to a stored one
    REPEATED = auto()
    HELD = auto()


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    required: bool = False
    stored_as: str = ""
    label: Any = ""  # if not the field's own
    review_of: tuple[str, ...] = ()  # the attributes on whose values it is a person's verdict
    read: Callable[[str], Any] | None = None  # turns a text into its one stored form, or refuses it
    reference_of: Any = None  # the model of the vehicle's record that it names by its reference

    @property
    def field(self) -> str:
        """The model field that holds it."""
        return self.stored_as or self.name

    @property
    def miles_name(self) -> str | None:
        return self.name.removesuffix("_km") + "_miles" if self.type is Type.KM else None


# Without it, an import would take the second of two equal records that have no key for a repeat.
COPY = Column("copy_index", Type.NUMBER)
# May stand for the end, in what is sent. It is never stored or sent back.
DURATION = Column("downtime_hours", Type.NUMBER)
Fields = dict[str, Any]  # a record's values by attribute name, with ids for names


@dataclass(frozen=True)
class Kind:
    """A subclass adds the rules that need a query, and what follows a write."""

    name: str
    model: Any
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()  # the fields that identify a record
    time_field: str | None = None  # the model field that places it in a depot
    entered_with: Permission = Permission.MANAGE
    line_model: Any = None  # its rows are `record.lines`
    line_columns: tuple[Column, ...] = ()
    in_shop_log: bool = False  # its first record is the default `records_from`
    is_receipt: bool = False  # several records may share a file's reference, and its dates tell them apart
    has_checkpoints: ClassVar[bool] = False  # then a write marks its time: see `mark_stale_at`
    label: Any = ""  # if not the model's plural name
    hint: Any = ""  # the label in full, for someone who chooses what a file holds
    former_depot_writes: bool = True  # the records from its own time; else only the present depot does
    note_without_end: Any = ""  # for the report of a file that has no end column
    read_with: Permission = Permission.READ  # with a lesser one, `visible_to` must narrow the records
    takes_attachments: bool = False

    lines_accumulate: ClassVar[bool] = False  # an import adds to the stored lines instead of replacing them
    checked_together: ClassVar[bool] = False  # `refusals` needs all of an import's records at once
    optional_in_key: ClassVar[tuple[str, ...]] = ()  # columns for which being empty is a value of the key
    # Columns whose value only one record may have, each with an import's message about `%(value)s`.
    exclusive_columns: ClassVar[Mapping[str, Any]] = {}

    @cached_property
    def column(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns + self.line_columns}

    @cached_property
    def key_columns(self) -> tuple[str, ...]:
        """`key` names model fields, and a column may have another name."""
        names = {column.field: column.name for column in self.columns}
        return tuple(names[field] for field in self.key)

    def has_new_key(self, record: Any, stored: Any) -> bool:
        return stored is not None and any(
            record.serializable_value(name) != stored.serializable_value(name) for name in self.key
        )

    @property
    def has_vehicle(self) -> bool:
        return "vehicle" in self.column

    @cached_property
    def end_column(self) -> Column | None:
        return next((column for column in self.columns if column.type is Type.END), None)

    @cached_property
    def reviews(self) -> dict[str, tuple[str, ...]]:
        return {column.field: column.review_of for column in self.columns if column.review_of}

    @property
    def table_model(self) -> Any:
        return self.model._meta.concrete_model

    @cached_property
    def of_same_table(self) -> list["Kind"]:
        """Itself included. A record can change from one of them to another, and keep its id."""
        return [kind for kind in KINDS.values() if kind.table_model is self.table_model]

    @cached_property
    def fixed_values(self) -> Fields:
        """What tells its records from the others in their table."""
        return {"type": str(self.model.fixed_type)} if self.model._meta.proxy else {}

    @cached_property
    def foreign_values(self) -> Fields:
        """The defaults of the fields that only the other kinds in its table use."""
        names = {column.field for kind in self.of_same_table for column in kind.columns}
        fields = map(self.model._meta.get_field, names - {column.field for column in self.columns})
        return {field.attname: field.get_default() for field in fields}

    @property
    def is_shared(self) -> bool:
        """By all depots."""
        return not self.has_vehicle and self.model is not Vehicle

    @property
    def is_named(self) -> bool:
        """Its key is a name, a code or a serial number, which is found by the rule of `lookup`."""
        return self.key in (("name",), ("code",), ("serial",))

    @property
    def write_time_field(self) -> str | None:
        """The time at which a depot must have had the vehicle to write the record, besides now."""
        return self.time_field if self.former_depot_writes else None

    @property
    def file_columns(self) -> tuple[Column, ...]:
        """Those that only files have, so that an export loses nothing."""
        return () if self.key else (COPY,)

    @property
    def line_parent(self) -> str:
        """The field by which a line points to its record."""
        return str(self.model.lines.field.name)

    def may_enter(self, actor: Actor) -> bool:
        return actor.may(self.entered_with) and not (self.is_shared and actor.depot_ids is not None)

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

    def complete(self, record: Any, stored: Any) -> None:
        """Fills in what the writer may leave out. `stored` is None for a new record."""
        for review, names in self.reviews.items() if stored else ():
            is_new = any(_differ(getattr(record, name), getattr(stored, name)) for name in names)
            if is_new and getattr(record, review) == getattr(stored, review):
                setattr(record, review, "")  # it was a verdict on the former value
        for column in self.columns:
            text = getattr(record, column.field) if column.reference_of else None
            if text and not (stored and text == getattr(stored, column.field)):
                named = column.reference_of.objects.filter(vehicle=record.vehicle_id)
                setattr(record, column.field, find_twin(named, "reference", text) or text)

    def check_against_others(self, record: Any) -> None:
        """Raises `ValidationError` if it clashes with a stored record in anything but its key."""

    def check_as(self, record: Any, stored: Any, actor: Actor) -> None:
        """Likewise, and before the key, where the message depends on what the writer may see."""

    def refusals(
        self, written: Sequence[tuple[Any, Any]], actor: Actor
    ) -> Iterable[tuple[int, ValidationError]]:
        """`check_as` for an import's records, each with its former version or None. Gives their indexes."""
        return ()

    def enter(self, record: Any, actor: Actor) -> tuple[Any, EntryOutcome] | None:
        """Stores a record that was sent on its own, if the kind has its own way to meet a stored one."""
        return None

    def after_save(self, record: Any, stored: Any) -> None:
        """Called in the transaction that saved one record."""

    def after_bulk_save(self, saved: Sequence[tuple[Any, Any]]) -> None:
        """Called in the transaction that saved many, each with its former version or None."""

    def before_undo(self, origins: QuerySet[Any]) -> None:
        """Called in the transaction that takes back the import with these origins, before its records go."""

    def after_undo(self, origins: QuerySet[Any]) -> None:
        """Called in the transaction that took back the import with these origins."""

    def to_file(self, record: Any, fleet: FleetSettings) -> dict[str, Any]:
        """The cells of an export that are not the record's own values."""
        return {}

    def from_file(self, values: Fields, stored: Fields, fleet: FleetSettings) -> None:
        """Reverses `to_file` in the values that an import gives a stored record."""

    def clash(self, values: Fields, other: Fields) -> ValidationError | None:
        """Why two rows with one key, or else of one vehicle and time, cannot both be right."""
        return None

    def notes_on_new(self, new: Sequence[Fields]) -> Iterable[tuple[str, int]]:
        """What an import's report should say of records that it adds, each with its index in `new`."""
        return ()

    def after_zone_change(self, former: tzinfo, zone: tzinfo) -> None:
        """Called in the transaction that changed the fleet's time zone."""
        if self.time_field and hasattr(self.model, "date_only"):
            key = [name for name in self.key or ("vehicle",) if name != self.time_field]
            move_dates(
                self.model.objects.filter(date_only=True), self.time_field, date_mover(former, zone), key
            )

    def stale_vehicle_ids(self, records: Sequence[Any]) -> Iterable[int]:
        """The vehicles whose results depend on these records."""
        return filter(None, map(vehicle_id_of, records))


class PackedKind(Kind):
    """Many records share a row of its table, so none has an id or a history, and the kind reads and
    writes them itself. Its feature gives the API route, and a matcher in `imports.matching.pipeline`.
    """

    def records(self) -> QuerySet[Any]:
        return self.model.objects.none()

    def wide_columns(self, headers: Iterable[str]) -> dict[str, Column]:
        """Those of a file's headers that stand for further columns."""
        raise NotImplementedError

    def file_rows(self, actor: Actor, zone: tzinfo) -> Iterable[dict[str, Any]]:
        raise NotImplementedError


def _differ(first: Any, second: Any) -> bool:
    """A number that went through a form in miles may come back with another last digit."""
    return first != second and (None in (first, second) or not math.isclose(first, second, rel_tol=1e-12))


def _relations(columns: tuple[Column, ...]) -> list[str]:
    return [column.field for column in columns if column.type in (Type.NAME, Type.VEHICLE, Type.STORED_NAME)]


@dataclass(frozen=True)
class NameList:
    """Names that records use. A subclass adds the rules of its own list."""

    name: str
    model: Any
    about: Any
    fields: tuple[str, ...] = ("name",)  # that a person may edit
    added_by_anyone: bool = True  # who enters records, since names are created on first use

    def may_add(self, actor: Actor) -> bool:
        return actor.may(Permission.ENTER) if self.added_by_anyone else actor.manages_whole_fleet

    def visible_to(self, actor: Actor) -> QuerySet[Any]:
        return self.model.objects.all()

    def before_edit(self, named: Any, stored: Any, actor: Actor) -> None:
        """What follows from a change to the fields besides the name."""


VEHICLE = Column("vehicle", Type.VEHICLE, required=True)
TIME = Column("time", Type.START, required=True)

KINDS: Registry[Kind] = Registry("kinds")  # in the order of import
NAME_LISTS: Registry[NameList] = Registry("kinds")
# For what another kind must do about a write, in its transaction and whatever its door.
BEFORE_DELETE: Registry[Callable[[QuerySet[Any], Actor, Origin], None]] = Registry("kinds")
AFTER_NEW_KEY: Registry[Callable[[Any, Any], None]] = Registry("kinds")  # the record and its former version
_BY_MODEL: dict[Any, Kind] = {}


def register_kind(kind: Kind, *, import_order: float) -> Kind:
    """A kind is imported after those that its rows refer to."""
    _BY_MODEL[kind.model] = kind
    return KINDS.add(kind.name, kind, order=import_order)


def register_names(names: NameList, *, order: float) -> NameList:
    return NAME_LISTS.add(names.name, names, order=order)


def kind_of(record: Any) -> Kind:
    feature_modules("kinds")
    return _BY_MODEL[record.kind_model]


def name_list_of(model: Any) -> NameList:
    return next(names for names in NAME_LISTS.values() if names.model is model)


def vehicle_id_of(record: Model) -> int | None:
    """None for what all vehicles share, such as a component."""
    return record.pk if isinstance(record, Vehicle) else getattr(record, "vehicle_id", None)
