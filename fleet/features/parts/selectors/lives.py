"""The lives of components across a selection, by the rules of part age."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np

from fleet.features.parts.layers import COMMISSIONINGS, FITTINGS, PARTS, UnitLink
from fleet.features.parts.models import Component, Fitment
from fleet.features.parts.selectors.unit_ages import unit_log
from fleet.features.parts.selectors.unit_lives import ending_lines, observed_unit_lives, with_breaks
from fleet.platform.registry import Registry
from fleet.results import result_store
from fleet.results.layers import BY_DAYS, Rows, subset
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import (
    DAY_S,
    Flags,
    Floats,
    Integers,
    group_ends,
    group_starts,
    matches,
)
from reliability_core.operations.lives import Replacements, Slots, Use, Windows, observed_lives
from reliability_core.operations.positions import UNNAMED, Places, places_of
from reliability_core.units.ages import Ending

# What else names positions. Each gives, for some components (None: all), pairs of a component's id and rows
# with `model` and `position`.
POSITION_SOURCES: Registry[Callable[[Collection[int] | None], Iterable[tuple[int, Rows]]]] = Registry(
    "results"
)

_ID_BITS = 32
NO_JOB = -1  # in place of a job's id: a fitting or removal alone began or ended the life
LIFE = np.dtype(
    [
        *[(name, "i8") for name in ("vehicle", "fitted_by", "ended_by")],
        *[(name, "i4") for name in ("model", "position")],
        ("depot", "i4"),  # where the vehicle was when its observation ended
        *[(name, "f8") for name in ("fitted_at", "ended_at", "entry_age", "age")],
        ("use", "i1"),  # a `reliability_core.operations.lives.Use`
        ("failed", "?"),  # it ended in a failure job, whether or not its age is known
        # Of the serial unit, or else of the line that began the life. 0 or NaN: none.
        *[(name, "i4") for name in ("unit", "supplier")],
        ("cost", "f8"),
        ("rebuilt", "?"),  # a unit's life after a rebuild
        ("taken_off", "?"),  # it was last seen at a removal that ended nothing
        ("running", "?"),  # in service, in the selection, at the end of the period
    ]
)


@dataclass(frozen=True)
class PartLives:
    """`fitted_by` and `ended_by` are ids of jobs (0: none; or NO_JOB). Ages are on the selection's meter."""

    lives: Rows
    # Replacements in the period, from PARTS, at a position or on a model that has no such part.
    misplaced: Rows
    # And those from a time at which their vehicle is not observed: they date a part, but end no life.
    unobserved: Rows
    pooled: int  # replacements that name a position, and count with the many that name none
    unnamed_beside_named: int  # replacements that name no position, on models where many others do
    contradicted: int  # replacements at a place where a serial unit stayed


class PartLog:
    """The job lines and fitments of some components (None: all), read once for all of them."""

    def __init__(self, component_ids: Collection[int] | None = None) -> None:
        own = {} if component_ids is None else {"component__in": component_ids}
        self.pages = result_store.read_pages(PARTS, component_ids)
        self.fittings = result_store.read_pages(FITTINGS, component_ids)
        self._lines: dict[int, Rows] = {}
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
        """The job lines, and a line for each removal that ended a unit's life without one."""
        lines = self.pages.get(component_id, PARTS.new(0))
        if (fittings := self.fittings.get(component_id)) is None:
            return lines
        if component_id not in self._lines:
            alone = fittings.compress((fittings["ending"] != Ending.NONE) & (fittings["ended_by"] == 0))
            self._lines[component_id] = np.concatenate([lines, ending_lines(alone)])
        return self._lines[component_id]

    def _plain_lines(self, component_id: int) -> Rows:
        lines = self.pages.get(component_id, PARTS.new(0))
        return subset(lines, lines["link"] == UnitLink.PLAIN) if component_id in self.fittings else lines

    def positions(self, component_id: int, model_ids: list[int]) -> dict[int, list[int]]:
        """The component's positions on each model (0: no model); 0 is the position without a name."""
        return {pk: sorted(own.positions) for pk, own in self.places(component_id, model_ids).items()}

    def places(self, component_id: int, model_ids: list[int]) -> dict[int, Places]:
        listed, lines = self._listed[component_id], self._plain_lines(component_id)
        fittings = self.fittings.get(component_id, FITTINGS.new(0))
        named, replaced = _counts(lines), _counts(lines.compress(lines["replaced"]))
        others = [_counts(rows) for rows in self._other_rows[component_id]]
        others.append(fitted := _counts(fittings))
        on_every_model = not listed or None in listed
        return {
            pk: places_of(
                listed=listed.get(pk, set()) | listed.get(None, set()),
                lines=named[pk],
                replacements=Counter(replaced[pk]) + Counter(fitted[pk]),
                measured={position for counts in others for position in counts[pk]},
            )
            if on_every_model or pk in listed
            else Places(frozenset())
            for pk in model_ids
        }

    def lives(
        self, selection: Selection, component: Component, assume_original: bool | None = None
    ) -> PartLives:
        """A life that outlasts the period, or the time at the chosen depots, is a suspension there.

        Each replacement in the selection ends one of the lives, or is misplaced or unobserved.
        """
        assumed = component.assume_original if assume_original is None else assume_original
        windows, last_stays, vehicles = self._observed(selection)
        places = self.places(component.pk, np.unique(vehicles["model"]).tolist())
        owner, positions = _slots(places, vehicles)
        slot_vehicles = vehicles["vehicle"][owner].astype(np.int64)

        lines, fittings = self._plain_lines(component.pk), self.fittings.get(component.pk, FITTINGS.new(0))
        replaced, pooled = _pooled(with_breaks(lines.compress(lines["replaced"]), fittings), places)
        placed, slots = matches(
            _pair(replaced["vehicle"], replaced["position"]), _pair(slot_vehicles, positions)
        )
        jobs = replaced.take(placed)
        result_store.make_room(3 * LIFE.itemsize * (len(jobs) + len(owner)))
        if selection.meter == BY_DAYS:
            new_at, in_log = _commissionings(slot_vehicles, selection)
            original = in_log | (np.isfinite(new_at) & assumed)
            use = _days_in_fleet(jobs["vehicle"], jobs["time"], selection)
        else:
            line, use = vehicles[selection.meter][owner], jobs[selection.meter]
            original = line["observed_from_new"] | (line["counts_from_new"] & assumed)
        use = np.where((jobs["link"] == UnitLink.REMOVAL) & (jobs["job"] == 0), np.nan, use)
        original &= ~_maybe_replaced_unnamed(slot_vehicles, positions, jobs, slots)
        found = observed_lives(
            Slots(slot_vehicles, original), Replacements(slots, jobs["time"], use, jobs["failed"]), windows
        )

        lives = np.zeros(len(found.slots), LIFE)
        lives["vehicle"], lives["position"] = slot_vehicles[found.slots], positions[found.slots]
        for name in ("model", "depot"):
            lives[name] = last_stays[name][found.windows]
        for end, index in (("fitted", found.fitted_by), ("ended", found.ended_by)):
            lives[f"{end}_by"] = np.append(jobs["job"], 0)[index]
            lives[f"{end}_at"] = np.append(jobs["time"], np.nan)[index]
        lives["entry_age"], lives["age"], lives["use"] = found.entry_age, found.age, found.use
        lives["failed"] = np.append(jobs["failed"], False)[found.ended_by]
        lives["running"] = (found.ended_by < 0) & (last_stays["end"][found.windows] >= selection.to_s)
        lives["supplier"] = np.append(jobs["supplier"], 0)[found.fitted_by]
        lives["cost"] = np.append(jobs["cost"], np.nan)[found.fitted_by]
        links, ended = np.append(jobs["link"], UnitLink.PLAIN).astype(np.int8), found.ended_by
        linked, ending = (links[found.fitted_by], links[ended]), placed[ended[ended >= 0]]
        del found, ended, jobs  # together as large as the lives, which are about to be copied
        unseen_ends = PARTS.new(0)
        if len(fittings):
            of_units, unseen_ends = _unit_lives(selection, component.pk, windows, last_stays)
            lives = _plain(lives, *linked, of_units)

        chosen = _within(selection, replaced) & (replaced["link"] == UnitLink.PLAIN)
        left = chosen.copy()
        left[ending] = False
        misplaced = left & replaced["listed"] & np.isin(replaced["vehicle"], vehicles["vehicle"])
        misplaced[placed] = False
        mixed = np.isin(replaced["model"], [pk for pk, own in places.items() if own.mixed])
        every = self.pages.get(component.pk, PARTS.new(0))
        return PartLives(
            lives,
            replaced.compress(misplaced),
            np.concatenate([replaced.compress(left & ~misplaced), unseen_ends]),
            pooled=int(np.count_nonzero(chosen & pooled)),
            unnamed_beside_named=int(np.count_nonzero(chosen & mixed & (replaced["position"] == UNNAMED))),
            contradicted=int(
                _within(selection, every.compress(every["link"] == UnitLink.CONTRADICTED)).sum()
            ),
        )

    def _observed(self, selection: Selection) -> tuple[Windows, Rows, Rows]:
        """The windows, the last stay of each, and the summaries of their vehicles."""
        if selection not in self._observations:
            stays, vehicles = Stays(selection), vehicle_summaries(selection.vehicle_id)
            chosen = vehicles.compress(np.isin(vehicles["vehicle"], stays.vehicles))
            self._observations[selection] = (*observation_windows(stays), chosen)
        return self._observations[selection]


def _within(selection: Selection, lines: Rows) -> Flags:
    return selection.covers(lines) & (lines["time"] >= selection.from_s) & (lines["time"] < selection.to_s)


def _plain(lives: Rows, began: Rows, ended: Rows, of_units: Rows) -> Rows:
    """Without the stretches in which a unit held the place, or nothing is known to have. Takes `UnitLink`s.

    A part that gave way to a unit without a job line lasted so long, but may not have been replaced at all.
    The lives `of_units` follow.
    """
    lives["taken_off"] = gave_way = (ended == UnitLink.FITTING) & (lives["ended_by"] == 0)
    lives["ended_at"][gave_way] = np.nan
    kept = np.flatnonzero((began != UnitLink.FITTING) & ~(gave_way & (lives["use"] > Use.SUSPENSION)))
    every = lives.take(np.append(kept, np.zeros(len(of_units), np.intp))) if len(lives) else of_units
    every[len(kept) :] = of_units  # to concatenate would take a third copy
    return every


def _unit_lives(
    selection: Selection, component_id: int, windows: Windows, last_stays: Rows
) -> tuple[Rows, Rows]:
    """Each at its last place. Also the removals in the selection that ended a life unobserved, as lines."""
    log = unit_log(component_id)
    zeros = np.zeros(len(log.rows))
    if selection.meter == BY_DAYS:
        zeros = -_days_in_fleet(log.rows["vehicle"], zeros, selection)
    found = observed_unit_lives(log, selection.meter, windows, zeros)
    first, last = log.rows.take(found.first), log.rows.take(found.last)
    ended = found.removed & (last["ending"] != Ending.NONE)
    lives = np.zeros(len(last), LIFE)
    for name in ("vehicle", "position", "unit", "supplier"):
        lives[name] = last[name]
    for name in ("model", "depot"):
        lives[name] = last_stays[name][found.windows]
    lives["fitted_at"], lives["ended_at"] = first["time"], np.where(ended, last["end"], np.nan)
    lives["fitted_by"] = np.where(first["fitted_by"], first["fitted_by"], NO_JOB)
    lives["ended_by"] = np.where(last["ended_by"], last["ended_by"], NO_JOB) * ended
    lives["entry_age"], lives["age"], lives["use"] = found.entry_age, found.age, found.use
    lives["failed"], lives["taken_off"] = ended & (last["ending"] == Ending.FAILURE), found.removed & ~ended
    lives["running"] = ~found.removed & (last_stays["end"][found.windows] >= selection.to_s)
    lives["rebuilt"] = log.rebuilt[found.last]
    lives["cost"] = log.rows["price"][log.renewed][log.life[found.last]]
    unseen = log.rows["ending"] != Ending.NONE
    unseen[found.last[ended]] = False
    lines = ending_lines(log.rows.compress(unseen))
    return lives, lines.compress(_within(selection, lines))


def observation_windows(stays: Stays) -> tuple[Windows, Rows]:
    """Stays that follow each other are one window. Also gives the last stay of each."""
    period = [stays.selection.from_s, stays.selection.to_s]
    first = group_starts(stays.vehicles)
    first[1:] |= stays.starts[1:] != stays.ends[:-1]
    last = group_ends(first)
    starts, ends = map(stays.clipped, period)
    if stays.selection.meter == BY_DAYS:
        early, late = (_days_in_fleet(stays.vehicles, times, stays.selection) for times in (starts, ends))
    else:
        early, late = stays.distance(period)
    return Windows(
        stays.vehicles[first], starts[first], ends[last], early[first], late[last]
    ), stays.rows.compress(last)


def _commissionings(vehicle_ids: Rows, selection: Selection) -> tuple[Floats, Flags]:
    """When each vehicle was new, or NaN; and whether the log covers that."""
    known = result_store.read(COMMISSIONINGS, vehicle_id=selection.vehicle_id)
    own, row = matches(vehicle_ids.astype(np.int64), known["vehicle"].astype(np.int64))
    times, in_log = np.full(len(vehicle_ids), np.nan), np.zeros(len(vehicle_ids), bool)
    times[own], in_log[own] = known["time"][row], known["in_log"][row]
    return times, in_log


def _days_in_fleet(vehicle_ids: Rows, times: Floats, selection: Selection) -> Floats:
    """Since commissioning. Without that day the zero is arbitrary, and only differences mean anything."""
    return np.asarray((times - np.nan_to_num(_commissionings(vehicle_ids, selection)[0])) / DAY_S)


def _counts(rows: Rows) -> defaultdict[int, dict[int, int]]:
    """By model and position."""
    counts: defaultdict[int, dict[int, int]] = defaultdict(dict)
    pairs = _pair(rows["model"], rows["position"])
    runs = np.flatnonzero(group_starts(pairs))  # far fewer to sort than the rows
    distinct, which = np.unique(pairs[runs], return_inverse=True)
    sums = np.bincount(which, np.diff(runs, append=len(pairs)), len(distinct))
    for pair, count in zip(distinct.tolist(), sums.tolist(), strict=True):
        counts[pair >> _ID_BITS][pair % 2**_ID_BITS] = int(count)
    return counts


def _slots(places: dict[int, Places], vehicles: Rows) -> tuple[Integers, Integers]:
    """For each place that holds the part, the index of its vehicle, and its position."""
    pairs = [
        (pk, each) for pk, own in places.items() for each in ([UNNAMED] if own.pooled else own.positions)
    ]
    table = np.array(sorted(pairs), int).reshape(-1, 2)
    owner, place = matches(vehicles["model"].astype(np.int64), table[:, 0])
    return owner, table[place, 1]


def _pooled(replaced: Rows, places: dict[int, Places]) -> tuple[Rows, Flags]:
    """The replacements without their positions on the models that pool them, and which ones lost one."""
    moved = np.isin(replaced["model"], [pk for pk, own in places.items() if own.pooled])
    moved &= replaced["position"] != UNNAMED
    if not moved.any():
        return replaced, moved
    replaced["position"][moved] = UNNAMED
    order = np.lexsort((~replaced["failed"], replaced["time"], replaced["position"], replaced["vehicle"]))
    return replaced.take(order), moved[order]


def _maybe_replaced_unnamed(vehicles: Integers, positions: Integers, jobs: Rows, slots: Integers) -> Flags:
    """The named places whose first part an earlier replacement without a position may have removed."""
    first_at = np.full(len(vehicles), np.inf)
    np.minimum.at(first_at, slots, jobs["time"])
    unnamed = np.flatnonzero(positions == UNNAMED)
    own, other = matches(vehicles, vehicles[unnamed])
    doubtful = np.zeros(len(vehicles), bool)
    doubtful[own] = first_at[unnamed[other]] < first_at[own]
    return doubtful


def _pair(high: Rows, low: Rows) -> Integers:
    return (high.astype(np.int64) << _ID_BITS) + low
