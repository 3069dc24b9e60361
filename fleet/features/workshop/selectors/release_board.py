"""Where every vehicle is now. One whose results lag is read from its records, so an entry shows at once."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.jobs import selectors as events
from fleet.features.jobs.models import Downtime, Job, JobStage
from fleet.features.jobs.shop import HOLDS, Hold
from fleet.features.jobs.stages import STAGE_OF, hours_by_stage
from fleet.features.workshop.layers import BOARD
from fleet.platform.bulk import batches
from fleet.platform.language import shown_name
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.results import result_store
from fleet.results.freshness import vehicles_behind
from fleet.results.layers import Rows, joined
from fleet.results.names import names_of
from fleet.results.queries import fetch_rows, fetch_table, flag
from fleet.results.selection import Selection
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import Flags, Floats, group_starts
from reliability_core.operations.servicing import usual_duration
from reliability_core.operations.states import State
from reliability_core.shop.stages import Stage

STATES = (State.ON_LINE, State.ORGANISATIONAL, State.MAINTENANCE, State.REPAIR, State.ORG_TECHNICAL)
_LIKE_JOBS_WITHIN = timedelta(days=365)
_MOST_IDS_IN_A_QUERY = 20_000  # SQLite takes 32,766
_STAGE_NAMES = dict(JobStage.Name.choices)
_STATE_OF = {
    Job.Type.FAILURE.value: State.REPAIR,
    Job.Type.MAINTENANCE.value: State.MAINTENANCE,
    Downtime.State.ORG_TECHNICAL.value: State.ORG_TECHNICAL,
    Downtime.State.ORGANISATIONAL.value: State.ORGANISATIONAL,
}


class OpenStop(NamedTuple):
    """A job or downtime record that holds its vehicle now. The one that sets the state sorts first."""

    state: State
    since: datetime
    record_id: int
    reference: str
    why: str
    cause_id: int  # a job's system or kind
    expected_back_at: datetime | None
    stages: tuple[JobStage, ...] = ()  # a job's, up to now

    @property
    def is_job(self) -> bool:
        return self.state in (State.REPAIR, State.MAINTENANCE)

    @property
    def stage(self) -> Stage:
        return STAGE_OF[self.stages[-1].stage] if self.stages else Stage.NONE

    @property
    def progress(self) -> str:
        """The present stage, with its note and person."""
        if not self.stage:
            return ""
        last = self.stages[-1]
        text = ": ".join(filter(None, (str(_STAGE_NAMES[last.stage]), last.note)))
        return f"{text} ({last.person})" if last.person else text

    def hours_by_stage(self, now: datetime) -> dict[Stage, float]:
        return hours_by_stage(self.since, now, self.stages) if self.is_job else {}


class Listed(NamedTuple):
    vehicle_id: int
    vehicle: str
    plate: str
    depot: str | None


class Roster:
    """Vehicles in the order of their codes. Only as many are read as a slice needs."""

    def __init__(self, rows: Rows, depot_names: Mapping[int, str]) -> None:
        self._rows, self._depot_names = rows, depot_names

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, part: slice) -> list[Listed]:
        stop = part.indices(len(self))[1]
        vehicles = Vehicle.objects.values_list("pk", "code", "plate")
        if not stop:
            return []
        if stop == len(self) <= _MOST_IDS_IN_A_QUERY:
            vehicles = vehicles.filter(pk__in=self._rows["vehicle"].tolist())
        limit = 8 * stop
        while len(found := self._own(read := fetch_rows(vehicles[:limit]))) < stop and len(read) == limit:
            limit *= 8
        return found[part]

    def __iter__(self) -> Iterator[Listed]:
        return iter(self[:])

    def among(self, vehicle_ids: Collection[int]) -> "Roster":
        return Roster(self._rows[np.isin(self._rows["vehicle"], list(vehicle_ids))], self._depot_names)

    def _own(self, vehicles: list[tuple[Any, ...]]) -> list[Listed]:
        rows = self.among([pk for pk, _code, _plate in vehicles])._rows
        depots = dict(zip(rows["vehicle"].tolist(), rows["depot"].tolist(), strict=True))
        return [
            Listed(pk, code, plate, self._depot_names.get(depots[pk]))
            for pk, code, plate in vehicles
            if pk in depots
        ]


@dataclass(frozen=True)
class OffLine:
    vehicle_id: int
    vehicle: str
    depot: str | None
    stops: list[OpenStop]
    expected_back_at: datetime | None  # when the last of its stops ends
    estimated: bool  # from like jobs, as nobody has given a time

    @property
    def state(self) -> State:
        return self.stops[0].state

    @property
    def since(self) -> datetime:
        return min(stop.since for stop in self.stops)

    @property
    def why(self) -> str:
        return "; ".join(stop.why for stop in self.stops if stop.why)


class Stopped:
    """The vehicles off the line, by state and the longest first. Only a slice's records are read."""

    def __init__(self, rows: Rows, depot_names: Mapping[int, str], selection: Selection) -> None:
        self._rows = rows.take(np.lexsort((rows["since"], rows["state"])))
        self._depot_names, self._selection = depot_names, selection

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, part: slice) -> list[OffLine]:
        start, stop, _step = part.indices(len(self))
        if start >= stop:
            return []
        # Those that stopped at the same time stand in the order of their codes.
        ranks = np.cumsum(group_starts(self._rows["state"], self._rows["since"]))
        near = slice(np.searchsorted(ranks, ranks[start]), np.searchsorted(ranks, ranks[stop - 1], "right"))
        rank_of = dict(zip(self._rows["vehicle"][near].tolist(), ranks[near].tolist(), strict=True))
        listed = sorted(
            Roster(self._rows[near], self._depot_names), key=lambda each: rank_of[each.vehicle_id]
        )
        listed = listed[start - near.start : stop - near.start]
        stops = open_stops(self._selection.now, [each.vehicle_id for each in listed])
        returns = _Returns(self._selection)
        return [
            OffLine(pk, code, depot, stops[pk], *returns.of(stops[pk]))
            for pk, code, _plate, depot in listed
            if pk in stops  # or it has come back this moment
        ]

    def __iter__(self) -> Iterator[OffLine]:
        return iter(self[:])

    def among(self, vehicle_ids: Collection[int]) -> "Stopped":
        return self._where(np.isin(self._rows["vehicle"], list(vehicle_ids)))

    def in_shop(self) -> "Stopped":
        """Those in repair or maintenance."""
        return self._where(self._rows["state"] <= State.MAINTENANCE)

    def _where(self, chosen: Flags) -> "Stopped":
        return Stopped(self._rows.compress(chosen), self._depot_names, self._selection)


@dataclass(frozen=True)
class Board:
    counts: dict[str, int]  # the five states and "listed"
    depots: dict[str | None, dict[str, int]]
    stages: Counter[Stage]  # the vehicles in repair or maintenance, by that of the job that sets their state
    off_line: Stopped
    on_line: Roster
    missing: list[str]
    holds: dict[int, list[Hold]]  # by vehicle, in whatever state

    @property
    def can_go_out(self) -> list[Listed]:
        return [each for each in self.on_line if each.vehicle_id not in self.holds]

    @property
    def held(self) -> list[tuple[Listed | OffLine, Hold]]:
        vehicles: list[Listed | OffLine] = [*self.on_line.among(self.holds), *self.off_line.among(self.holds)]
        return [(each, hold) for each in vehicles for hold in self.holds[each.vehicle_id]]


def open_stops(now: datetime, vehicle_ids: Collection[int] | None) -> dict[int, list[OpenStop]]:
    """By vehicle. None is the whole fleet: narrow them to the viewer's vehicles before showing any."""
    few = vehicle_ids is not None and len(vehicle_ids) <= _MOST_IDS_IN_A_QUERY
    unended = Q(finished_at=None) | Q(finished_at__gt=now)
    own = Q(vehicle__in=vehicle_ids) if few else Q()
    shared = ("vehicle", "pk", "reference", "started_at", "finished_at", "expected_back_at")
    jobs = Job.objects.filter(unended, own, downtime_known=True).values_list(
        *shared, "type", "system", "kind", "system__name", "kind__name", "description", "cause"
    )
    rows: list[Any] = [
        (*job[:7], job[7] or job[8] or 0, ": ".join(filter(None, (heading, job[11] or job[12]))))
        for job in jobs
        for heading in [shown_name(job[9] or job[10] or "")]
    ]
    stops, stages = defaultdict(list), _stages([(row[0], row[2]) for row in rows], now)
    other = Downtime.objects.filter(unended, own).values_list(*shared, "state", "reason")
    rows += [(*row[:7], 0, shown_name(row[7])) for row in other]
    zone, job_types = timezone.get_current_timezone(), Job.Type.values
    for vehicle, pk, reference, start, end, expected, state, cause_id, why in rows:
        if expected and expected.astimezone(zone).date() < start.astimezone(zone).date():
            expected = None  # Data health asks about it
        if start <= now:  # not in the query, which would then walk the index of starts
            passed = tuple(stages.get((vehicle, reference), ())) if state in job_types else ()
            stops[vehicle].append(
                OpenStop(_STATE_OF[state], start, pk, reference, why, cause_id, end or expected, passed)
            )
    return {vehicle: sorted(own_stops) for vehicle, own_stops in stops.items()}


def _stages(jobs: list[tuple[int, str]], now: datetime) -> dict[tuple[int, str], list[JobStage]]:
    """By vehicle and reference, in order. As tuples with a stage's fields, which are quicker to make."""
    found = defaultdict(list)
    for batch in batches(dict.fromkeys(jobs), 200):
        wanted = set(batch)
        stages = JobStage.objects.filter(
            vehicle__in={job[0] for job in batch}, job__in={job[1] for job in batch}
        )
        rows: Any = stages.values_list("vehicle_id", "job", "time", "stage", "note", "person", named=True)
        for stage in sorted(rows, key=lambda each: each.time):
            if stage.time <= now and stage[:2] in wanted:
                found[stage[:2]].append(stage)
    return found


def holds_at(now: datetime, vehicle_id: int | None = None) -> dict[int, list[Hold]]:
    """By vehicle, of the whole fleet: narrow them to the viewer's vehicles before showing any."""
    found = defaultdict(list)
    for holds in HOLDS.values():
        for hold in holds(now, vehicle_id):
            found[hold.vehicle_id].append(hold)
    return dict(found)


def stops_of(vehicle_id: int) -> list[OpenStop]:
    return open_stops(timezone.now(), [vehicle_id]).get(vehicle_id, [])


def state_of(vehicle_id: int) -> State:
    return next((stop.state for stop in stops_of(vehicle_id)), State.ON_LINE)


def release_board(selection: Selection) -> Board:
    """The selection's period and meter play no part."""
    names, rows = names_of(Depot), _standing(selection)
    begun, holds = rows["begun"], holds_at(selection.now, selection.vehicle_id)
    listed = rows if begun.all() else rows.compress(begun)
    states, depots = listed["state"].astype(np.intp), listed["depot"].astype(np.intp)
    counts = np.bincount(depots * len(State) + states)
    by_depot: defaultdict[str | None, Counter[State]] = defaultdict(Counter)
    for cell in np.flatnonzero(counts).tolist():
        by_depot[names.get(cell // len(State))][State(cell % len(State))] += int(counts[cell])
    stages = np.bincount(listed["stage"][states <= State.MAINTENANCE])
    is_held = np.isin(listed["vehicle"], list(holds))
    return Board(
        counts=_counts(sum(by_depot.values(), Counter())),
        depots={
            name: _counts(by_depot[name]) for name in sorted(by_depot, key=lambda name: (not name, name))
        },
        stages=Counter({Stage(stage): count for stage, count in enumerate(stages.tolist()) if count}),
        off_line=Stopped(listed.compress(states != State.ON_LINE), names, selection),
        on_line=Roster(listed.compress(states == State.ON_LINE), names),
        missing=_missing(len(listed), len(rows) - len(listed)),
        holds={pk: holds[pk] for pk in listed["vehicle"][is_held].tolist()},
    )


def _counts(states: Counter[State]) -> dict[str, int]:
    return {**{state.name.lower(): states[state] for state in STATES}, "listed": states.total()}


def _standing(selection: Selection) -> Rows:
    """A row of BOARD for each chosen vehicle whose dates put it in the fleet now."""
    behind, now_s = vehicles_behind(selection.now, _MOST_IDS_IN_A_QUERY), selection.now.timestamp()
    if behind is None:
        rows = _from_records(selection, None)
        return rows.compress(selection.covers(rows))
    stored = result_store.read(BOARD, vehicle_id=selection.vehicle_id)
    chosen = selection.covers(stored) & (stored["start"] <= now_s) & (now_s < stored["end"])
    if not behind:
        return stored.compress(chosen)
    rows = _from_records(selection, behind)
    chosen &= ~np.isin(stored["vehicle"], behind)
    return joined(BOARD, [stored.compress(chosen), rows.compress(selection.covers(rows))])


def _from_records(selection: Selection, vehicle_ids: list[int] | None) -> Rows:
    """What the recompute will store of those vehicles, or of all, for this moment."""
    today = selection.now.astimezone(selection.fleet.zone).date()
    vehicles = Vehicle.objects.exclude(retired_on__lt=today).exclude(commissioned_on__gt=today)
    vehicles, moves = vehicles.exclude(records_from__gt=today), Transfer.objects.filter(date__lte=today)
    if (selection.fleet.default_records_from or today) > today:
        vehicles = vehicles.exclude(records_from=None)
    if vehicle_ids is not None:
        vehicles, moves = vehicles.filter(pk__in=vehicle_ids), moves.filter(vehicle__in=vehicle_ids)
    ids = {"vehicle": ("pk", "i8"), "model": ("model", "i8"), "depot": ("depot", "i8")}
    found = fetch_table(vehicles, **ids, begun=flag(commissioned_on__isnull=False))
    rows = BOARD.new(len(found))
    for name in (*ids, "begun"):
        rows[name] = found[name]
    moved_to = dict(fetch_rows(moves.order_by("date").values_list("vehicle", "depot")))
    moved = np.isin(rows["vehicle"], list(moved_to))
    rows["depot"][moved] = [moved_to[pk] for pk in rows["vehicle"][moved].tolist()]
    rows["state"], stops = State.ON_LINE, open_stops(selection.now, vehicle_ids)
    for at in np.flatnonzero(np.isin(rows["vehicle"], list(stops))):
        row, own = rows[at], stops[rows["vehicle"][at]]
        row["begun"], row["state"], row["stage"] = True, own[0].state, own[0].stage
        row["since"] = min(stop.since for stop in own).timestamp()
    if not rows["begun"].all():
        summaries = vehicle_summaries(selection.vehicle_id)
        recorded = summaries["vehicle"][summaries["listed_from"] <= selection.now.timestamp()]
        rows["begun"] |= np.isin(rows["vehicle"], recorded)
    return rows


def _missing(listed: int, not_begun: int) -> list[str]:
    notes = []
    if not_begun:
        text = _(
            "Vehicles that are not counted, as they have no commissioning date and no record: %(count)d."
        )
        notes.append(text % {"count": not_begun})
    elif not listed:
        notes.append(_("No vehicle is in service."))
    if not Downtime.objects.exists() and not Job.objects.filter(downtime_known=True).exists():
        notes.append(_("No downtime has been recorded yet, so every vehicle counts as on the line."))
    return notes


class _Returns:
    """When vehicles come back: as entered, else as the past year's jobs of that system or kind did."""

    def __init__(self, selection: Selection) -> None:
        self.now = selection.now
        self.year = selection.during(selection.now - _LIKE_JOBS_WITHIN, None)
        self._jobs: dict[State, Any] = {}
        self._durations: dict[tuple[State, int], Floats] = {}

    def of(self, stops: list[OpenStop]) -> tuple[datetime | None, bool]:
        ends = [(stop.expected_back_at or self._estimate(stop), not stop.expected_back_at) for stop in stops]
        known = [(end, estimated) for end, estimated in ends if end]
        return max(known) if len(known) == len(ends) else (None, False)

    def _estimate(self, stop: OpenStop) -> datetime | None:
        if not stop.is_job:
            return None
        if stop.state not in self._jobs:
            jobs = (events.failures if stop.state is State.REPAIR else events.services)(self.year)
            self._jobs[stop.state] = jobs.compress(np.isfinite(jobs["duration_s"]))
        if (key := (stop.state, stop.cause_id)) not in self._durations:
            jobs = self._jobs[stop.state]
            self._durations[key] = np.sort(jobs["duration_s"][jobs["cause"] == stop.cause_id])
        usual_s = usual_duration(self._durations[key], (self.now - stop.since).total_seconds())
        return None if np.isnan(usual_s) else stop.since + timedelta(seconds=usual_s)
