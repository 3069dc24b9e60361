"""Stores the simulated fleet in chunks. Each commits with its progress, so a killed run can go on."""

from collections.abc import Callable
from datetime import datetime
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from fleet.features.demo.extras.steps import FURNISHINGS
from fleet.features.demo.extras.units import follow_tyres
from fleet.features.demo.models import Simulation
from fleet.features.demo.roster import World, member
from fleet.features.demo.simulation import calendar, simulate
from fleet.features.demo.storing import SIMULATOR, Store
from fleet.features.parts.models import Component
from fleet.features.wear.models import Parameter
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.settings import change_settings

SIZE, YEARS, SEED = 200, 3.0, 1
LONGEST_YEARS = 30
CHUNK_VEHICLE_DAYS = 50_000

Progress = Callable[[int, int], None]  # vehicles done, of how many


def generate(
    size: int = SIZE,
    years: float = YEARS,
    seed: int = SEED,
    *,
    now: datetime | None = None,
    furnish: bool = True,
    progress: Progress | None = None,
) -> None:
    """Fills an empty installation with `size` vehicles and `years` of history up to now.

    Called again, it finishes an interrupted run and catches up. `furnish=False` stores records only.
    """
    now = now or timezone.now()
    if size < 1 or not 0 < years <= LONGEST_YEARS or abs(seed) >= 2**63:
        raise ValidationError(
            f"Simulate 1 vehicle or more, over up to {LONGEST_YEARS} years, with a seed of up to 18 digits."
        )
    with transaction.atomic():
        state = Simulation.objects.first() or _begin(size, years, seed, now)
    if (state.size, state.years, state.seed) != (size, years, seed):
        raise ValidationError(
            f"Another simulated fleet is here: size {state.size}, {state.years:g} years, seed {state.seed}."
        )
    catch_up(now, progress)
    if furnish:
        _add_extras()


def catch_up(now: datetime | None = None, progress: Progress | None = None) -> None:
    """Continues the history up to now, unless it already reaches into today."""
    now = now or timezone.now()
    while state := _store_next_chunk(now):
        if progress:
            progress(state.vehicles_done or state.size, state.size)


def _begin(size: int, years: float, seed: int, now: datetime) -> Simulation:
    if any(model.objects.exists() for model in (Vehicle, Component, Parameter)):
        raise ValidationError("This installation has records. A fleet is simulated only in an empty one.")
    fleet = FleetSettings.load()
    state = Simulation.objects.create(
        pk=1,
        size=size,
        years=years,
        seed=seed,
        made_on=now.astimezone(fleet.zone).date(),
        time_zone=fleet.time_zone,
    )
    world = _world(state)
    change_settings(
        SIMULATOR,
        name="Simulated fleet",
        currency="EUR",
        records_from=world.first_day,
        simulated=True,
        is_set_up=True,
    )
    Store(world).add_catalogue()
    return state


@transaction.atomic
def _store_next_chunk(now: datetime) -> Simulation | None:
    state = Simulation.objects.select_for_update().first()
    if state is None:
        return None
    world = _world(state)
    if state.reaching is None:
        if state.reached and state.reached.astimezone(world.zone).date() >= now.astimezone(world.zone).date():
            return None
        state.reaching = now
    days, store = calendar(world, state.reaching), Store(world)
    end = min(state.size, state.vehicles_done + max(1, CHUNK_VEHICLE_DAYS // len(days)))
    members = [member(world, number) for number in range(state.vehicles_done, end)]
    if state.reached is None:
        state.vehicle_ids += store.add_vehicles(members)
    ids = state.vehicle_ids[state.vehicles_done : end]
    present = set(Vehicle.objects.filter(pk__in=ids).values_list("pk", flat=True))
    histories = {
        pk: (each, simulate(world, each, days))
        for pk, each in zip(ids, members, strict=True)
        if pk in present
    }
    store.add_histories(histories, state.reached, state.reaching)
    if state.furnished:
        follow_tyres(Vehicle.objects.filter(pk__in=ids, fittings__isnull=False).distinct(), SIMULATOR)
    state.vehicles_done = end
    if end == state.size:
        state.reached, state.reaching, state.vehicles_done = state.reaching, None, 0
    state.save()
    return state


@transaction.atomic
def _add_extras() -> None:
    if Simulation.objects.filter(furnished=False).update(furnished=True):
        for furnishing in FURNISHINGS:
            furnishing(SIMULATOR)


def _world(state: Simulation) -> World:
    return World(state.seed, state.years, state.made_on, ZoneInfo(state.time_zone))
