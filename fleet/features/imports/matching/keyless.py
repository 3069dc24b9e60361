"""Rows without a key: one that was seen before is a repeat, and one may close an open record."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns.row_log import RowStatus
from fleet.features.imports.matching.checking import stage_drafts
from fleet.features.imports.matching.digests import Digests, reference_for
from fleet.features.imports.matching.drafts import BATCH_ROWS, Draft, Drafts, Group, in_batches
from fleet.features.imports.matching.keyed import note_new
from fleet.features.imports.matching.lines import apply_lines
from fleet.features.imports.matching.merging import likeness, pair_off, same
from fleet.features.imports.models import ImportedRow
from fleet.features.imports.services.imported_rows import remember_rows
from fleet.platform.bulk import batches
from fleet.platform.times import midnight
from fleet.records.kinds import COPY, Fields

Place = tuple[int, datetime]  # a vehicle and a start, or its day
_MAY_CHANGE_ON_CLOSING = {"finished_at", "downtime_known", "expected_back_at", "reference", "date_only"}


class Keyless:
    def __init__(
        self, drafts: Drafts, digests: Digests, is_renumbered: Callable[[str, int], bool] | None
    ) -> None:
        self.drafts, self.digests, self.row_log = drafts, digests, drafts.work.row_log
        self.is_renumbered = is_renumbered
        self.time = str(drafts.kind.time_field)
        self.has_reference = "reference" in drafts.kind.key
        self.by_date = self.has_reference and drafts.work.recipe.match_on == "date"
        self.keys_in_file: set[tuple[int, str]] = set()
        if self.has_reference and (references := drafts.typed.get("reference")):
            rows = references.filled()
            self.keys_in_file = set(zip(drafts.typed["vehicle"].at(rows), references.at(rows), strict=True))
        self.of_other_kind: set[Place] = set()
        self.displaced: dict[Place, list[Draft]] = defaultdict(list)
        for draft in drafts.displaced if self.has_reference else ():
            self.displaced[self._place(draft.values)].append(draft)

    def _when(self, time: datetime) -> datetime:
        zone = self.drafts.work.fleet.zone
        return midnight(time.astimezone(zone).date(), zone)

    def _place(self, values: Fields) -> Place:
        return values["vehicle_id"], self._when(values[self.time]) if self.by_date else values[self.time]

    def compare(self, mask: NDArray[np.bool_]) -> None:
        drafts = self.drafts
        vehicles, times = drafts.typed["vehicle"], drafts.typed[self.time]
        if self.by_date:
            times, others = times.changed(self._when), ~mask & ~self.row_log.having(RowStatus.FILTERED)
            self.of_other_kind = set(zip(vehicles.at(others), times.at(others), strict=True))
        pending = np.flatnonzero(mask & self.row_log.having(RowStatus.PENDING))
        for rows in in_batches(pending, [vehicles.ranks(), times.ranks()]):
            groups: dict[Place, Group] = defaultdict(list)
            for row, given, line in drafts.read(rows):
                groups[self._place(given)].append((row, given, line))
            known = self._known_rows(rows)
            stored = self._stored_at(groups)
            batch = [
                draft for key, group in groups.items() for draft in self._drafts(group, stored[key], known)
            ]
            stage_drafts(drafts, [draft for draft in batch if draft.rows])
            if not drafts.kind.in_shop_log:  # whose notes are about references that the file gave
                note_new(drafts, [draft for draft in batch if draft.rows])
            if not drafts.work.stage.dry:
                seen = [(digest, draft.values["id"]) for draft in batch for digest in draft.digests]
                remember_rows(drafts.work.origin.import_run_id, seen)
            drafts.work.advance(len(rows))

    def _known_rows(self, rows: NDArray[np.integer]) -> dict[int, int]:
        """The record that an earlier file made of each row, even if a person has deleted it since."""
        digests, drafts = self.digests, self.drafts
        variants = [digests.as_read, digests.as_written, *digests.numbered, *digests.former]
        known: dict[int, int] = {}
        for batch in batches({digest for each in variants for digest in each[rows].tolist()}, BATCH_ROWS):
            remembered = ImportedRow.objects.filter(digest__in=batch).order_by("pk")
            found = [
                each
                for each in remembered.values_list("digest", "record_id", "run")
                if drafts.work.imports.stands(each[2])
            ]
            records = drafts.kind.table_model.objects.filter(pk__in={pk for _digest, pk, _run in found})
            alive = set(records.values_list("pk", flat=True))
            known |= {digest: pk for digest, pk, _run in found if pk in alive or pk in drafts.deleted}
        return {
            row: known[digest]
            for each in (reversed(variants) if known else ())
            for row, digest in zip(rows.tolist(), each[rows].tolist(), strict=True)
            if digest in known
        }

    def _stored_at(self, groups: dict[Place, Group]) -> dict[Place, list[Draft]]:
        """The records with the vehicle and start of each group, here or in the last file that had them."""
        drafts, starts = self.drafts, [start for _vehicle, start in groups]
        near: QuerySet[Any] = drafts.kind.table_model.objects.filter(
            vehicle__in={vehicle for vehicle, _start in groups},
            **{f"{self.time}__range": (min(starts), max(starts) + timedelta(days=2 * self.by_date))},
        )
        stored: dict[Place, list[Draft]] = defaultdict(list)
        loaded = {
            each.values["id"]: each for each in drafts.load(near, lambda each: self._place(each) in groups)
        }
        for draft in loaded.values():
            stored[self._place(_as_stored(draft).values)].append(draft)
        for place in groups.keys() & self.displaced.keys():
            here = {each.values["id"] for each in stored[place]}
            moved = [each for each in self.displaced[place] if each.values["id"] not in here]
            stored[place] += [loaded.get(each.values["id"], each) for each in moved]
        return defaultdict(
            list,
            {place: [each for each in found if self._may_be(each, place)] for place, found in stored.items()},
        )

    def _may_be(self, draft: Draft, place: Place) -> bool:
        """A record of the other class, only if a shop log has no row of that class for the day."""
        if draft.values.get("type") == self.drafts.kind.fixed_values.get("type"):
            return True
        return self.by_date and self.drafts.work.is_shop_log and place not in self.of_other_kind

    def _drafts(self, group: Group, stored: list[Draft], known: dict[int, int]) -> Iterable[Draft]:
        """What the rows of one vehicle and start add or change."""
        matched = self.drafts.work.matched
        records = [draft for draft in stored if draft.values["id"] not in matched]
        listed: set[Draft] = set()  # those that a row of this file stands for
        unseen = self._unseen(group, stored, known, listed)
        corrected = self._corrections(unseen, records, listed) if self.by_date else {}
        # A source may go back to a row that it gave before; the merge tells that from an older file.
        givers = Counter(known.get(row) for row, *_cells in group) if self.by_date else Counter()
        by_id = {draft.values["id"]: draft for draft in records if not draft.deleted}
        for row, given, line in group if givers else ():
            if (draft := by_id.get(known.get(row))) and givers[known[row]] == 1:
                self.row_log.statuses[row] = RowStatus.PENDING
                self._correct(draft, row, given, line)
        added = []
        for at, (row, given, line) in enumerate(unseen):
            if draft := corrected.get(at):
                self._correct(draft, row, given, line)
            elif given.get("finished_at") and (draft := self._closed_by(row, given, line, records, listed)):
                self._close(draft, row, given, line)
            elif self._clashes(row, given, records):
                continue
            else:
                records.append(draft := self.drafts.new())
                added.append(row)
                reference = {"reference": reference_for(int(self.digests.as_read[row]))}
                self._apply(draft, row, given | reference if self.has_reference else given, line)
            listed.add(draft)
            draft.digests += self._digests_of(row)
        if self.has_reference and added and any(not each.deleted for each in set(stored) - listed):
            message = _(
                "Rows with the vehicle and start of a stored record, but other values, were added beside it."
                " To correct it instead, match on vehicle and date (--match-on date)."
            )
            self.row_log.note(message, added)
        touched = [draft for draft in records if draft.rows or draft.digests]
        matched.update(draft.values["id"] for draft in touched if draft.stored)
        return touched

    def _digests_of(self, row: int) -> list[int]:
        return [
            int(each[row]) for each in (self.digests.as_written, self.digests.as_read, *self.digests.numbered)
        ]

    def _unseen(self, group: Group, stored: list[Draft], known: dict[int, int], listed: set[Draft]) -> Group:
        """The rows that are no repeats, open ones first. The records of the others join `listed`."""
        unseen, seen = [], set()
        by_id = {draft.values["id"]: draft for draft in stored}
        for row, given, line in sorted(group, key=lambda each: bool(each[1].get("finished_at"))):
            read = int(self.digests.as_read[row])
            twin = (
                by_id.get(known[row]) if row in known else stored and self._twin(row, given, stored, listed)
            )
            if read in seen or twin or row in known:
                self.row_log.statuses[row] = RowStatus.REPEATED
                listed.update([twin] if twin else [])
                if known.get(row) in self.drafts.deleted:
                    self.row_log.note(_("Records that a person has deleted stay deleted."), [row])
                elif twin and row not in known:  # so that the row is still known once the record is edited
                    twin.digests += self._digests_of(row)
                elif twin and self.has_reference and not self.by_date and _fills_a_gap(given, line, twin):
                    message = _(
                        "Repeated rows have values that their records lack, as after mapping one more column."
                        " To add them, match on vehicle and date (--match-on date)."
                    )
                    self.row_log.note(message, [row])
            else:
                unseen.append((row, given, line))
            seen.add(read)
        return unseen

    def _twin(self, row: int, given: Fields, stored: list[Draft], listed: set[Draft]) -> Draft | None:
        """The record that is this row, though no import remembers it."""
        read = int(self.digests.as_read[row])
        if self.has_reference:
            references = {
                reference_for(int(each[row])) for each in (self.digests.as_read, *self.digests.numbered)
            }
            for draft in stored:
                reference = draft.values["reference"]
                if reference in references or (
                    self.is_renumbered and draft not in listed and self.is_renumbered(reference, read)
                ):
                    return draft
            return None
        if self.digests.has_unmapped[row]:
            return None
        # Where records get no reference, an export's rows are known by their values.
        numbers, content = self.drafts.typed.get(COPY.name), self._content(given)
        number = max(int((numbers and numbers[row]) or self.digests.copy_numbers[row]), 1)
        copies = [
            draft for draft in stored if all(map(same, self._content(_as_stored(draft).values), content))
        ]
        return copies[number - 1] if len(copies) >= number else None

    def _corrections(self, rows: Group, records: list[Draft], listed: set[Draft]) -> dict[int, Draft]:
        """For each row, the most alike of the day's records that no other row stands for."""

        def score(cells: tuple[int, Fields, Fields], draft: Draft) -> int:
            known = _as_known(draft)
            in_lines = max((likeness(cells[2], line) for line in known.lines), default=0)
            return 1 + likeness(cells[1], known.values) + in_lines

        free = [draft for draft in records if draft not in listed and not self._has_own_rows(draft)]
        corrected = {at: free[place] for at, place in pair_off(rows, free, score).items()}
        listed.update(corrected.values())
        return corrected

    def _has_own_rows(self, draft: Draft) -> bool:
        return (draft.values["vehicle_id"], draft.values["reference"]) in self.keys_in_file

    def _apply(self, draft: Draft, row: int, given: Fields, line: Fields) -> None:
        if self.drafts.kind.line_model:
            apply_lines(self.drafts, draft, [(row, given, line)])
        else:
            self.drafts.fill(draft, given)
            draft.rows.append(row)

    def _correct(self, draft: Draft, row: int, given: Fields, line: Fields) -> None:
        draft.values |= self.drafts.kind.fixed_values
        self._apply(draft, row, given | {"reference": draft.values["reference"]}, line)

    def _close(self, draft: Draft, row: int, given: Fields, line: Fields) -> None:
        """The closing row adds to the record; its empty cells take nothing away."""
        lines = draft.lines
        filled, filled_line = ({k: v for k, v in each.items() if v is not None} for each in (given, line))
        self._apply(draft, row, filled, filled_line)
        if len(lines) > 1 or not filled_line:
            draft.lines = lines + [new for new in draft.lines if new not in lines]
        self.row_log.statuses[row] = RowStatus.UPDATED
        self.row_log.note(_("Rows that give the end of an open record closed it."), [row])

    def _closed_by(
        self, row: int, given: Fields, line: Fields, records: list[Draft], listed: set[Draft]
    ) -> Draft | None:
        """The one open record that this row ends. Where there is doubt, their other values must agree."""
        unended = [
            draft
            for draft in records
            if not (draft.values["finished_at"] or _as_known(draft).values["finished_at"])
            and given["started_at"] in (draft.values["started_at"], _as_stored(draft).values["started_at"])
            and draft.values.get("type") == self.drafts.kind.fixed_values.get("type")
            and not self._has_own_rows(draft)
            and (_is_open(draft) or draft not in listed)
        ]
        if given["finished_at"] < given["started_at"] or not unended:
            return None
        if len(unended) == 1 and unended[0] not in listed and _is_open(unended[0]):
            return unended[0]
        agreeing = [draft for draft in unended if _agrees(_as_known(draft), given, line)]
        if len(agreeing) > 1:
            self.row_log.note(_("Rows that could close several open records were added as new ones."), [row])
        return agreeing[0] if len(agreeing) == 1 else None

    def _content(self, values: Fields) -> tuple[Any, ...]:
        blank = self.drafts.blank
        names = [name for name in blank if name not in ("id", "origin_id", "date_only")]
        return tuple(blank[name] if values.get(name) is None else values[name] for name in names)

    def _clashes(self, row: int, given: Fields, records: list[Draft]) -> bool:
        for other in map(_as_stored, records):
            if error := self.drafts.kind.clash(given, other.values):
                if all(map(same, self._content(other.values), self._content(given))):
                    self.row_log.statuses[row] = RowStatus.REPEATED
                else:
                    self.row_log.reject_for([row], error)
                return True
        return False


def _as_stored(draft: Draft) -> Draft:
    return draft.stored or draft


def _as_known(draft: Draft) -> Draft:
    """As files have had it, or, if none has, as people entered it."""
    return draft if draft.versions else _as_stored(draft)


def _is_open(draft: Draft) -> bool:
    """For a record without an end, which may instead be of unknown length."""
    return bool(_as_known(draft).values.get("downtime_known", True))


def _agrees(draft: Draft, given: Fields, line: Fields) -> bool:
    def consistent(stored: Fields, new: Fields) -> bool:
        pairs = [(stored[name], new[name]) for name in new if name not in _MAY_CHANGE_ON_CLOSING]
        return all(value is None or old in (None, "", value) for old, value in pairs)

    return consistent(draft.values, given) and (
        not draft.lines or any(consistent(old, line) for old in draft.lines)
    )


def _fills_a_gap(given: Fields, line: Fields, stored: Draft) -> bool:
    pairs = [(given, [stored.values]), (line, stored.lines)]
    return any(
        value and not any(each.get(name) for each in known)
        for values, known in pairs
        for name, value in values.items()
        if not isinstance(value, bool)
    )
