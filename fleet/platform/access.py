"""The one place that decides who may do what, and who sees which records."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from enum import Enum, auto
from functools import cached_property, wraps
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import DateTimeField, ExpressionWrapper, Model, OuterRef, Q, QuerySet
from django.db.models.functions import TruncDate
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from fleet.platform.models.names import Depot
from fleet.platform.models.origins import COMMAND_LINE, TOKEN, EntryPoint, Origin
from fleet.platform.models.people import Role, User
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle, depot_on

M = TypeVar("M", bound=Model)
View = Callable[..., HttpResponseBase]


class Permission(Enum):
    READ = auto()
    ENTER = auto()  # jobs, downtime and measurements
    MANAGE = auto()  # import, plan, correct and delete
    SEND = auto()  # telemetry
    ADMINISTER = auto()  # people, tokens, feeds, webhooks and the fleet's settings
    REPORT = auto()  # checks and defects, and attachments
    SEE_OWN = auto()  # their own account and what they reported; READ widens that to the depots


_OF_MECHANIC = {Permission.SEE_OWN, Permission.REPORT, Permission.READ, Permission.ENTER}
PERMISSIONS = {
    Role.VIEWER: {Permission.SEE_OWN, Permission.READ},
    Role.DRIVER: {Permission.SEE_OWN, Permission.REPORT},
    Role.MECHANIC: _OF_MECHANIC,
    Role.MANAGER: _OF_MECHANIC | {Permission.MANAGE, Permission.SEND},
    Role.DEVICE: {Permission.SEND},
    Role.ADMINISTRATOR: set(Permission),
}


@dataclass(frozen=True)
class Actor:
    """Whoever reads or writes: a person, a token or a command."""

    name: str
    role: Role
    entry_point: EntryPoint
    depot_ids: frozenset[int] | None = None  # None: the whole fleet
    user_id: int | None = None

    @classmethod
    def for_user(cls, user: User, entry_point: EntryPoint = EntryPoint.FORM) -> "Actor":
        depot_ids = frozenset(user.depots.values_list("pk", flat=True)) or None
        return cls(user.get_username(), user.effective_role, entry_point, depot_ids, user.pk)

    @classmethod
    def for_token(cls, name: str, role: str, depot_ids: Iterable[int]) -> "Actor":
        return cls(TOKEN % {"name": name}, Role(role), EntryPoint.API, frozenset(depot_ids) or None)

    @classmethod
    def system(cls, name: str = COMMAND_LINE, entry_point: EntryPoint = EntryPoint.COMMAND) -> "Actor":
        return cls(name, Role.ADMINISTRATOR, entry_point)

    def may(self, permission: Permission) -> bool:
        # Someone limited to depots could otherwise give themselves a token for the whole fleet.
        if permission is Permission.ADMINISTER and self.depot_ids is not None:
            return False
        return permission in PERMISSIONS[self.role]

    @property
    def manages_whole_fleet(self) -> bool:
        """What all depots share, such as names and costs, is theirs to change."""
        return self.may(Permission.MANAGE) and self.depot_ids is None

    def require(self, permission: Permission) -> None:
        if not self.may(permission):
            raise PermissionDenied(_("Your role does not allow this."))

    def require_whole_fleet(self) -> None:
        if self.depot_ids is not None:
            raise PermissionDenied(_("This affects every depot, and your access is limited to some."))

    def has_depot(self, depot_id: int | None) -> bool:
        return self.depot_ids is None or depot_id in self.depot_ids


def requires(permission: Permission) -> Callable[[View], View]:
    """Guards a page. Every page declares what it needs."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
            request.actor.require(permission)
            return view(request, *args, **kwargs)

        guarded.__dict__["permission"] = permission  # the menu offers only the pages that would open
        return guarded

    return guard


def present_vehicles(actor: Actor) -> QuerySet[Vehicle]:
    """The vehicles that are at the actor's depots today."""
    if actor.depot_ids is None:
        return Vehicle.objects.all()
    return Vehicle.objects.with_depot_on(FleetSettings.load().today).filter(
        present_depot_id__in=actor.depot_ids
    )


def known_vehicles(actor: Actor) -> QuerySet[Vehicle]:
    """The vehicles that are or were at the actor's depots."""
    if actor.depot_ids is None:
        return Vehicle.objects.all()
    arrivals = Transfer.objects.filter(depot__in=actor.depot_ids, date__lte=FleetSettings.load().today)
    return Vehicle.objects.filter(Q(depot__in=actor.depot_ids) | Q(pk__in=arrivals.values("vehicle")))


def visible(actor: Actor, rows: QuerySet[M], time_field: str | None = None) -> QuerySet[M]:
    """Narrows rows that have a `vehicle` to those that the actor may read.

    A row belongs to its vehicle's depot at `time_field`, and the vehicle's present depot may read it too.
    """
    if actor.depot_ids is None:
        return rows
    here_now = Q(vehicle__in=present_vehicles(actor).values("pk"))
    if time_field is None:
        return rows.filter(here_now)
    known = rows.filter(vehicle__in=known_vehicles(actor).values("pk"))
    return with_depot_then(known, time_field).filter(here_now | Q(depot_then__in=actor.depot_ids))


def with_depot_then(rows: QuerySet[M], time_field: str) -> Any:
    """Lets a filter use `depot_then`: the id of the depot that each row's vehicle had at `time_field`."""
    day: Any = OuterRef(time_field)
    if isinstance(rows.model._meta.get_field(time_field), DateTimeField):
        day = TruncDate(ExpressionWrapper(day, DateTimeField()), tzinfo=FleetSettings.load().zone)
    return rows.alias(depot_then=depot_on(day, vehicle="vehicle", first_depot="vehicle__depot"))


def own_depots(actor: Actor) -> QuerySet[Depot]:
    return Depot.objects.all() if actor.depot_ids is None else Depot.objects.filter(pk__in=actor.depot_ids)


def owns(actor: Actor, vehicle: Vehicle, when: date | datetime | None = None) -> bool:
    """The rule of `visible`, for a record of that time which may not be stored yet."""
    if actor.depot_ids is None:
        return True
    fleet = FleetSettings.load()
    days = {fleet.today, _local_day(when, fleet) or fleet.today}
    depots = [vehicle.depot_on(each) if vehicle.pk else vehicle.depot for each in days]
    return any(depot and depot.pk in actor.depot_ids for depot in depots)


def _local_day(when: date | datetime | None, fleet: FleetSettings) -> date | None:
    return when.astimezone(fleet.zone).date() if isinstance(when, datetime) else when


class Ownership:
    """Caches `owns` for the stored vehicles of many records."""

    def __init__(self, actor: Actor) -> None:
        self._actor = actor
        self._vehicles: dict[int, Vehicle] = {}
        self._owned: dict[tuple[int, date | None], bool] = {}

    def allows(self, vehicle_id: int, when: date | datetime | None) -> bool:
        if self._actor.depot_ids is None or vehicle_id in self.present_ids:
            return True
        day = _local_day(when, self._fleet)
        if vehicle_id not in self._vehicles:
            with_depots = Vehicle.objects.select_related("depot").prefetch_related("transfers__depot")
            self._vehicles[vehicle_id] = with_depots.get(pk=vehicle_id)
        if (vehicle_id, day) not in self._owned:
            self._owned[vehicle_id, day] = owns(self._actor, self._vehicles[vehicle_id], day)
        return self._owned[vehicle_id, day]

    @cached_property
    def present_ids(self) -> set[int]:
        return set(present_vehicles(self._actor).values_list("pk", flat=True))

    @cached_property
    def _fleet(self) -> FleetSettings:
        return FleetSettings.load()


def made_by(actor: Actor) -> Q:
    """The rows with an `origin` that this person or token added."""
    if actor.user_id is None:
        return Q(origin__actor=actor.name, origin__user=None)
    return Q(origin__user=actor.user_id)


def new_origin(actor: Actor, import_run: Any = None) -> Origin:
    return Origin.objects.create(
        actor=actor.name, user_id=actor.user_id, door=actor.entry_point, import_run=import_run
    )
