"""The lives of components across a selection, by the rules of part age."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np

from fleet.features.parts.layers import PARTS
from fleet.features.parts.models import Component, Fitment
from fleet.platform.registry import Registry
from fleet.results import result_store
from fleet.results.layers import Rows
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import Integers, group_ends, group_starts, matches
from reliability_core.operations.lives import Replacements, Slots, Windows, observed_lives

# What else names positions. Each gives, for some components (None: all), pairs of a component's id and rows
# with `model` and `position`.
POSITION_SOURCES: Registry[Callable[[Collection[int] | None], Iterable[tuple[int, Rows]]]] = Registry(
    "results"
)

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
    # Replacements in the period, from PARTS, at a position or on a model that has no such part.
    misplaced: Rows


class PartLog:
    """The job lines and fitments of some components (None: all), read once for all of them."""

    def __init__(self, component_ids: Collection[int] | None = None) -> None:
        own = {} if component_ids is None else {"component__in": component_ids}
        self.pages = result_store.read_pages(PARTS, component_ids)
        self._listed: defaultdict[int, dict[int | None, set[int]]] = defaultdict(dict)
        for pk, model_id, position_id in Fitment.objects.filter(**own).values_list(
            "component", "model", "position"
        ):
            if model_id or position_id:
                self._listed[pk].setdefault(model_id, set()).add(position_id or 0)
        self._other_rows = defaultdict(list)
        for source in POSITION_SOURCES.values():
            for pk, rows in source(component_ids):
                self._other_rows[pk].append(rows)
        self._observations: dict[Selection, tuple[Windows, Rows, Rows]] = {}

    def lines(self, component_id: int) -> Rows:
        return self.pages.get(component_id, PARTS.new(0))

    def positions(self, component_id: int, model_ids: list[int]) -> dict[int, list[int]]:
        """The component's positions on each model (0: no model); [0] is the one position without a name."""
        listed, named = self._listed[component_id], defaultdict(set)
        for rows in (self.lines(component_id), *self._other_rows[component_id]):
            pairs = _pair(rows["model"], rows["position"])
            for pair in np.unique(pairs[group_starts(pairs)]).tolist():
                named[pair >> _ID_BITS].add(pair % 2**_ID_BITS)

        on_every_model = not listed or None in listed
        positions = {}
        for model_id in model_ids:
            own = (
                (listed.get(model_id, set()) | listed.get(None, set())) - {0} or named[model_id] - {0} or {0}
            )
            positions[model_id] = sorted(own) if on_every_model or model_id in listed else []
        return positions

    def lives(
        self, selection: Selection, component: Component, assume_original: bool | None = None
    ) -> PartLives:
        """A life that outlasts the period, or the time at the chosen depots, is a suspension there."""
        assumed = component.assume_original if assume_original is None else assume_original
        lines = self.lines(component.pk)
        windows, last_stays, vehicles = self._observed(selection)
        owner, positions = self._slots(component.pk, vehicles)
        slot_vehicles, line = vehicles["vehicle"][owner].astype(np.int64), vehicles[selection.meter]
        original = (line["observed_from_new"] | (line["counts_from_new"] & assumed))[owner]

        replaced = lines.compress(lines["replaced"])
        placed, slots = matches(
            _pair(replaced["vehicle"], replaced["position"]), _pair(slot_vehicles, positions)
        )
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

    def _observed(self, selection: Selection) -> tuple[Windows, Rows, Rows]:
        """The windows, the last stay of each, and the summaries of their vehicles."""
        if selection not in self._observations:
            stays, vehicles = Stays(selection), vehicle_summaries(selection.vehicle_id)
            chosen = vehicles.compress(np.isin(vehicles["vehicle"], stays.vehicles))
            self._observations[selection] = (*observation_windows(stays), chosen)
        return self._observations[selection]

    def _slots(self, component_id: int, vehicles: Rows) -> tuple[Integers, Integers]:
        """For each place that holds the part, the index of its vehicle, and its position."""
        positions = self.positions(component_id, np.unique(vehicles["model"]).tolist())
        places = np.array([(model, each) for model, own in positions.items() for each in own], int).reshape(
            -1, 2
        )
        owner, place = matches(vehicles["model"].astype(np.int64), places[:, 0])
        return owner, places[place, 1]


def part_lives(selection: Selection, component: Component, assume_original: bool | None = None) -> PartLives:
    return PartLog([component.pk]).lives(selection, component, assume_original)


def observation_windows(stays: Stays) -> tuple[Windows, Rows]:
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
