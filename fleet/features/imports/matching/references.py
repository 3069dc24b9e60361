"""Jobs and downtime with a reference. Their dates say whether a stored record with it is the same one."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns.mapping import is_our_export
from fleet.features.imports.columns.row_log import RowStatus
from fleet.features.imports.matching.drafts import BATCH_ROWS, Draft, Drafts, Group
from fleet.features.imports.matching.merging import same
from fleet.features.imports.matching.reused_codes import note_stayed
from fleet.platform.text import fold
from fleet.records.kinds import Fields

LONGEST_GAP = timedelta(days=31)  # within one job, or by which its source may correct its dates
LONGEST_GAP_ONCE_CLOSED = timedelta(days=7)
_DATED = re.compile(r"(.*) \(\d{4}-\d\d-\d\d(, \d+)?\)", re.DOTALL)
_WHOLE_NUMBER = re.compile(r"(\d+)(\.0+)?")
_LONGEST_DATED = 170
Key = tuple[int, str]  # vehicle and reference
Span = tuple[datetime, datetime]


class References:
    def __init__(self, drafts: Drafts, mask: NDArray[np.bool_]) -> None:
        self.drafts, self.mask, self.work = drafts, mask, drafts.work
        self.type = drafts.kind.fixed_values.get("type")
        self.records = drafts.kind.table_model.objects.all()
        self.taken: set[Key] = set()  # among the records of this kind, for the vehicles at hand
        self.displaced: dict[Key, list[Draft]] = defaultdict(list)
        for draft in drafts.displaced:
            for key in {folded(key) for values in draft.states() for key in keys_of(values)}:
                self.displaced[key].append(draft)

    def join_spellings(self, groups: dict[Key, Group]) -> dict[Key, Group]:
        """`W1` and `w1` are one job. Stored twins stay apart, and so do those of our own export."""
        alike: dict[Key, list[Key]] = defaultdict(list)
        for key in groups:
            alike[key[0], fold(key[1])].append(key)
        twins = [keys for keys in alike.values() if len(keys) > 1]
        if not twins or is_our_export(self.work.row_log.table, self.drafts.kind.name):
            return groups
        records = self.drafts.kind.model.objects.filter(vehicle__in={keys[0][0] for keys in twins})
        former = (values for draft in self.drafts.displaced for values in draft.states())
        known = set().union(*map(keys_of, [*records.values("vehicle_id", "reference"), *former]))
        joined = dict(groups)
        for keys in twins:
            kept = next((key for key in keys if key in known), keys[0])
            rows = [row for key in keys if key == kept or key not in known for row in joined.pop(key)]
            joined[kept] = sorted(rows, key=lambda each: each[0])
        return joined

    def match(self, groups: dict[Key, Group]) -> Iterator[tuple[Draft, Group]]:
        """The rows of each job, with the record that they update or make."""
        stored = self._load(groups)
        for key, group in groups.items():
            jobs = self._split(group)
            displaced = [draft for each in self._places(key) for draft in self.displaced.get(each, ())]
            if key not in stored and not displaced and key[1] not in self._movable:
                for job in jobs:
                    yield self.drafts.new(), _with_reference(job, self._free_reference(key, job))
                continue
            known = {each.values["id"]: each for each in (*stored.get(key, ()), *displaced)}
            matched = self._same_jobs(key, jobs, known.values()) if known else {}
            for at, job in enumerate(jobs):
                draft = matched.get(at) or self._corrected(key, job, known.values(), alone=len(jobs) == 1)
                if draft:
                    self.work.matched.add(draft.values["id"])
                    reference = self._kept_reference(draft, key)
                    if vehicle := self._former_holder(draft, key):
                        for _row, given, _line in job:
                            given["vehicle_id"] = vehicle
                        note_stayed(self.work, [row for row, *_cells in job])
                    draft.values |= self.drafts.kind.fixed_values
                else:
                    draft, reference = self.drafts.new(), self._free_reference(key, job)
                yield draft, _with_reference(job, reference)

    def _places(self, key: Key) -> list[Key]:
        """The folded keys under which a row's job may be stored."""
        vehicle, reference = folded(key)
        return [(each, reference) for each in (vehicle, *self.work.former_holders.get(vehicle, ()))]

    def _former_holder(self, draft: Draft, key: Key) -> int | None:
        """The job's vehicle, if the file calls it by a code that another has now."""
        vehicle = (draft.stored or draft).values["vehicle_id"]
        return vehicle if vehicle in self.work.former_holders.get(key[0], ()) else None

    def _kept_reference(self, draft: Draft, key: Key) -> str:
        """Another spelling changes no reference."""
        if self.work.reference_numbers_rows or key in keys_of(draft.values):
            return draft.values["reference"]
        for each in (draft.stored or draft, draft):
            if folded(key)[1] in {folded(own)[1] for own in keys_of(each.values)}:
                return each.values["reference"]
        return key[1]

    def _load(self, groups: dict[Key, Group]) -> dict[Key, list[Draft]]:
        sought = defaultdict(set)
        for key in groups:
            for each in self._places(key):
                sought[each].add(key)
        # The database would try every pair of two lists, so the references are compared here.
        near = self.records.filter(vehicle__in={vehicle for vehicle, _reference in sought})
        wanted: dict[int, set[Key]] = defaultdict(set)
        first_vehicle = min(groups)[0]  # batches come in the order of vehicles
        self.taken = {key for key in self.taken if key[0] >= first_vehicle}
        for pk, vehicle, reference, *type_ in near.values_list(
            "pk", "vehicle", "reference", *self.drafts.kind.fixed_values
        ):
            if type_ in ([], [self.type]):
                self.taken.add((vehicle, reference))
            for key in keys_of({"vehicle_id": vehicle, "reference": reference}):
                if keys := sought.get(folded(key)):
                    wanted[pk] |= keys
        if self.work.reference_numbers_rows:
            starts = defaultdict(set)
            for key, group in groups.items():
                for vehicle, _reference in self._places(key):
                    starts[vehicle, _span(group)[0]].add(key)
            for pk, *place in near.values_list("pk", "vehicle", "started_at"):
                if keys := starts.get(tuple(place)):
                    wanted[pk] |= keys
        stored = defaultdict(list)
        for draft in self.drafts.load(self.records.filter(pk__in=list(wanted))):
            for key in wanted[draft.values["id"]]:
                stored[key].append(draft)
        return stored

    def _split(self, group: Group) -> list[Group]:
        """Rows that lie far apart in time are different jobs under one number, such as a project's."""
        if len(group) == 1:
            return [group]
        jobs: list[Group] = []
        reach = None
        for each in sorted(group, key=lambda each: each[1]["started_at"]):
            start, end = each[1]["started_at"], each[1].get("finished_at")
            if reach is None or start > reach:
                jobs.append([])
            jobs[-1].append(each)
            own = max(start, end) + LONGEST_GAP_ONCE_CLOSED if end else start + LONGEST_GAP
            reach = max(own, reach or own)
        return [sorted(job, key=lambda each: each[0]) for job in jobs]

    def _same_jobs(self, key: Key, jobs: list[Group], known: Iterable[Draft]) -> dict[int, Draft]:
        """Those with this very key first; then the nearest in time, and the one that a file has given."""
        drafts = [
            each
            for each in known
            if self._is_free(each, key) and any(values.get("type") == self.type for values in each.states())
        ]
        longest = LONGEST_GAP if len(jobs) == 1 and sum(not each.deleted for each in drafts) < 2 else None
        pairs = []
        for at, job in enumerate(jobs):
            start, end = _span(job)
            for place, draft in enumerate(drafts):
                gap, shift = min(_distance(start, end, values) for values in draft.states())
                if self.work.reference_numbers_rows and shift:
                    continue
                if gap > (longest or LONGEST_GAP_ONCE_CLOSED):
                    continue
                may_be_reused = gap > LONGEST_GAP_ONCE_CLOSED and not _is_open(draft)
                if (may_be_reused or (shift and self._former_holder(draft, key))) and _differs(draft, job):
                    continue
                is_exact = self.work.reference_numbers_rows or any(
                    key in keys_of(each) for each in draft.states()
                )
                was_given = bool(draft.versions) and key in keys_of(draft.values)
                is_surely_it = is_exact and gap <= LONGEST_GAP_ONCE_CLOSED
                pairs.append(
                    (not is_surely_it, gap, not is_exact, not was_given, draft.deleted, shift, at, place)
                )
        matched: dict[int, Draft] = {}
        for *_merit, at, place in sorted(pairs):
            if at not in matched and drafts[place] not in matched.values():
                matched[at] = drafts[place]
        self.work.matched.update(draft.values["id"] for draft in matched.values())
        return matched

    def _is_free(self, draft: Draft, key: Key) -> bool:
        """Not if other rows of the file stand for it."""
        values = draft.values
        if values["id"] in self.work.matched:
            return False
        is_this_kind = values.get("type") == self.type
        if is_this_kind and (self.work.reference_numbers_rows or key in keys_of(values)):
            return True
        return not any((*each, is_this_kind) in self._listed for each in keys_of(values))

    @cached_property
    def _listed(self) -> set[tuple[int, str, bool]]:
        """The file's keys, and whether as this kind."""
        typed, rows = self.drafts.typed, ~self.work.row_log.having(RowStatus.FILTERED)
        cells = (typed["vehicle"].at(rows), typed["reference"].at(rows), self.mask[rows].tolist())
        return set(zip(*cells, strict=True))

    def _corrected(self, key: Key, job: Group, known: Iterable[Draft], *, alone: bool) -> Draft | None:
        """The stored job to which these rows give another class, or another vehicle."""
        if self.work.reference_numbers_rows or key in self.taken:
            return None
        for draft in known if self.work.is_shop_log else ():  # files of one kind may be numbered apart
            is_other_class = draft.values.get("type") != self.type
            if is_other_class and self._is_free(draft, key) and _span(job)[0] == draft.values["started_at"]:
                return draft
        if alone and (moved := self._movable.get(key[1])):
            is_of_kind = self.work.is_shop_log or moved.values.get("type") == self.type
            if is_of_kind and self._is_free(moved, key) and self._is_alike(moved, job):
                return moved
        return None

    def _is_alike(self, draft: Draft, job: Group) -> bool:
        """In its dates and cost, as its source last gave them or as they are stored."""
        start, end = _span(job)
        ends = {given.get("finished_at") for _row, given, _line in job}
        cost, text = cost_of([line for *_cells, line in job]), job[0][1].get("description")
        return any(
            each.values["started_at"] == start
            and ("finished_at" not in job[0][1] or each.values["finished_at"] == (end if any(ends) else None))
            and ("cost" not in self.drafts.line_fields or same(cost_of(each.lines), cost))
            and bool(cost or not text or each.values["description"].startswith(text))
            for each in (draft, draft.stored)
            if each
        )

    @cached_property
    def _movable(self) -> dict[str, Draft]:
        """By reference, the records whose reference names one vehicle here and one other in the file."""
        if self.work.vehicle_is_constant or not self.records.exists():
            return {}
        vehicle_of: dict[str, Any] = {}
        for vehicle, reference, _is_this_kind in self._listed:
            vehicle_of[reference] = vehicle if vehicle_of.get(reference, vehicle) == vehicle else None
        records = self.records
        if len(vehicle_of) <= BATCH_ROWS:
            records = records.filter(reference__in=list(filter(None, vehicle_of)))
        found: dict[str, int] = {}
        for pk, vehicle, reference in records.values_list("pk", "vehicle", "reference").iterator(BATCH_ROWS):
            if vehicle_of.get(reference):
                is_elsewhere = vehicle != vehicle_of[reference] and self.work.may_write(vehicle)
                found[reference] = pk if is_elsewhere and reference not in found else 0
        drafts = self.drafts.load(self.records.filter(pk__in=list(filter(None, found.values()))))
        gone = {each.values["reference"]: each for each in self.drafts.displaced if each.deleted}
        movable = {name: each for name, each in gone.items() if vehicle_of.get(name) and name not in found}
        return movable | {each.stored.values["reference"]: each for each in drafts if each.stored}

    def _free_reference(self, key: Key, job: Group) -> str:
        reference = free_reference(key, _span(job)[0].astimezone(self.work.fleet.zone).date(), self.taken)
        if reference != key[1]:
            message = _(
                "Rows share their reference with another job of the vehicle, far off in time."
                " They were added as jobs of their own, with the date after the reference."
            )
            self.work.row_log.note(message, [row for row, *_cells in job])
        return reference


def free_reference(key: Key, day: date, taken: set[Key]) -> str:
    """The key's reference, with the day after it if that is taken. Adds it to `taken`."""
    (vehicle, reference), copy = key, 1
    while (vehicle, reference) in taken:
        reference = f"{key[1][:_LONGEST_DATED]} ({day}{f', {copy}' if copy > 1 else ''})"
        copy += 1
    taken.add((vehicle, reference))
    return reference


def keys_of(values: Fields) -> set[Key]:
    """Also without the date that an import put after a reference."""
    vehicle, reference = values["vehicle_id"], values["reference"]
    dated = _DATED.fullmatch(reference) if reference.endswith(")") else None
    return {(vehicle, reference), (vehicle, dated[1])} if dated else {(vehicle, reference)}


def folded(key: Key) -> Key:
    """Spreadsheets write `004512` as `4512` or `4512.0`."""
    text = fold(key[1])
    number = _WHOLE_NUMBER.fullmatch(text)
    return key[0], (number[1].lstrip("0") or "0") if number else text


def _is_open(draft: Draft) -> bool:
    """Here or in its source. A job from a file without ends is an event, and not open."""
    states = (each.values for each in (draft, draft.stored) if each)
    return any(not values["finished_at"] and values.get("downtime_known", True) for values in states)


def _differs(draft: Draft, job: Group) -> bool:
    """Whether both sides give a description, cost or odometer, and none of those agrees."""
    theirs = _details([given for _row, given, _line in job], [line for *_cells, line in job])
    ours = [_details([each.values], each.lines) for each in (draft, draft.stored) if each]
    agreements = [
        same(new, old)
        for details in ours
        for new_values, old_values in zip(theirs, details, strict=True)
        for new in new_values
        for old in old_values
    ]
    return bool(agreements) and not any(agreements)


def _details(rows: list[Fields], lines: list[Fields]) -> list[set[Any]]:
    texts = (row.get("description") or row.get("reason") or "" for row in rows)
    parts = (fold(part) for text in texts for part in text.split("; "))  # as the texts of lines are joined
    odometers = (row.get("odometer_km") for row in rows)
    return [set(filter(None, values)) for values in (parts, [cost_of(lines)], odometers)]


def _with_reference(job: Group, reference: str) -> Group:
    for _row, given, _line in job:
        given["reference"] = reference
    return job


def _span(job: Group) -> Span:
    start = min(given["started_at"] for _row, given, _line in job)
    return start, max(given.get("finished_at") or given["started_at"] for _row, given, _line in job)


def _distance(start: datetime, end: datetime, values: Fields) -> tuple[timedelta, timedelta]:
    """The gap between the two spans, and that between their starts."""
    other_start, other_end = values["started_at"], values["finished_at"] or values["started_at"]
    return max(start - other_end, other_start - end, timedelta()), abs(start - other_start)


def cost_of(lines: list[Fields]) -> float:
    return sum((line.get("cost") or 0.0 for line in lines), 0.0)
