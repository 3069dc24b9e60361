"""The lives of one component across a selection, by the rules of part age."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fleet.analysis import events, layers, ledger
from fleet.analysis.layers import Rows
from fleet.analysis.selection import Selection
from fleet.analysis.totals import Stays
from fleet.models import Component, Fitment, Parameter
from reliability_core.operations.arrays import Integers, group_ends, group_starts, matches
from reliability_core.operations.lives import Replacements, Slots, Windows, observed_lives

_ID_BITS = 32
LIFE = np.dtype(
    [
        *[(name, "i8") for name in ("vehicle", "model", "position", "fitted_by", "ended_by")],
        ("depot", "i8"),  # where the vehicle was when its observation ended
        *[(name, "f8") for name in ("fitted_at", "ended_at", "entry_age", "age")],
        ("use", "i1"),  # a `reliability_core.operations.lives.Use`
        ("running", "?"),  # in service, in the selection, at the end of the period
    ]
)


@dataclass(frozen=True)
class PartLives:
    """`fitted_by` and `ended_by` are ids of jobs (0: none). Ages are on the selection's meter."""

    lives: Rows
    misplaced: (
        Rows  # replacements in the period, from PARTS, at a position or on a model that has no such part
    )


def part_lives(selection: Selection, component: Component, assume_original: bool | None = None) -> PartLives:
    """A life that outlasts the period, or the vehicle's time at the chosen depots, is a suspension there."""
    assumed = component.assume_original if assume_original is None else assume_original
    lines = ledger.read(layers.PARTS, [component.pk])
    stays = Stays(selection)
    windows, last_stays = _windows(stays)
    vehicles = events.vehicle_summaries()
    vehicles = vehicles.compress(np.isin(vehicles["vehicle"], stays.vehicles))
    owner, positions = _slots(component, vehicles, lines)
    slot_vehicles, line = vehicles["vehicle"][owner].astype(np.int64), vehicles[selection.meter]
    original = (line["observed_from_new"] | (line["counts_from_new"] & assumed))[owner]

    replaced = lines.compress(lines["replaced"])
    placed, slots = matches(_pair(replaced["vehicle"], replaced["position"]), _pair(slot_vehicles, positions))
    jobs = replaced.take(placed)
    found = observed_lives(
        Slots(slot_vehicles, original),
        Replacements(slots, jobs["time"], jobs[selection.meter], jobs["failed"]),
        windows,
    )

    lives = np.zeros(len(found.slots), LIFE)
    lives["vehicle"], lives["position"] = slot_vehicles[found.slots], positions[found.slots]
    for name in ("model", "depot"):
        lives[name] = last_stays[name][found.windows]
    for end, index in (("fitted", found.fitted_by), ("ended", found.ended_by)):
        lives[f"{end}_by"] = np.append(jobs["job"], 0)[index]
        lives[f"{end}_at"] = np.append(jobs["time"], np.nan)[index]
    lives["entry_age"], lives["age"], lives["use"] = found.entry_age, found.age, found.use
    lives["running"] = (found.ended_by < 0) & (last_stays["end"][found.windows] >= selection.to_s)

    misplaced = selection.covers(replaced) & replaced["listed"]
    misplaced &= (replaced["time"] >= selection.from_s) & (replaced["time"] < selection.to_s)
    misplaced[placed] = False
    return PartLives(lives, replaced.compress(misplaced))


def positions_by_model(
    component: Component, model_ids: list[int], lines: Rows | None = None
) -> dict[int, list[int]]:
    """The component's positions on each model (0: no model); [0] is the one position that has no name."""
    listed = defaultdict(set)
    for model_id, position_id in Fitment.objects.filter(component=component).values_list("model", "position"):
        if model_id or position_id:
            listed[model_id].add(position_id or 0)
    lines = ledger.read(layers.PARTS, [component.pk]) if lines is None else lines
    parameter_ids = Parameter.objects.filter(component=component).values_list("pk", flat=True)
    named = defaultdict(set)
    for rows in (lines, ledger.read(layers.WEAR_POINTS, parameter_ids)):
        pairs = _pair(rows["model"], rows["position"])
        for pair in np.unique(pairs[group_starts(pairs)]).tolist():
            named[pair >> _ID_BITS].add(pair % 2**_ID_BITS)

    on_every_model = not listed or None in listed
    positions = {}
    for model_id in model_ids:
        own = (listed.get(model_id, set()) | listed.get(None, set())) - {0} or named[model_id] - {0} or {0}
        positions[model_id] = sorted(own) if on_every_model or model_id in listed else []
    return positions


def _slots(component: Component, vehicles: Rows, lines: Rows) -> tuple[Integers, Integers]:
    """For each place that holds the part, the index of its vehicle, and its position."""
    positions = positions_by_model(component, np.unique(vehicles["model"]).tolist(), lines)
    places = np.array([(model, each) for model, own in positions.items() for each in own], int).reshape(-1, 2)
    owner, place = matches(vehicles["model"].astype(np.int64), places[:, 0])
    return owner, places[place, 1]


def _windows(stays: Stays) -> tuple[Windows, Rows]:
    """Stays that follow each other are one window. Also gives the last stay of each."""
    period = [stays.selection.from_s, stays.selection.to_s]
    early, late = stays.distance(period)
    first = group_starts(stays.vehicles)
    first[1:] |= stays.starts[1:] != stays.ends[:-1]
    last = group_ends(first)
    starts, ends = map(stays.clipped, period)
    return Windows(
        stays.vehicles[first], starts[first], ends[last], early[first], late[last]
    ), stays.rows.compress(last)


def _pair(high: Rows, low: Rows) -> Integers:
    return (high.astype(np.int64) << _ID_BITS) + low
