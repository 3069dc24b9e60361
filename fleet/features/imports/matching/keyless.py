"""Rows without a key: one that was seen before is a repeat, and one may close an open record."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns.row_log import RowStatus
from fleet.features.imports.matching.digests import Digests, reference_for
from fleet.features.imports.matching.drafts import BATCH_ROWS, Draft, Drafts, in_batches
from fleet.features.imports.matching.keyed import Group, apply_lines
from fleet.features.imports.models import ImportedRow, ImportRun
from fleet.features.imports.services.imported_rows import remember_rows
from fleet.platform.bulk import batches
from fleet.records.kinds import COPY, Fields

_MAY_CHANGE_ON_CLOSING = {"finished_at", "downtime_known", "expected_back_at", "reference", "date_only"}


class Keyless:
    def __init__(self, drafts: Drafts, digests: Digests) -> None:
        self.drafts, self.digests, self.row_log = drafts, digests, drafts.work.row_log
        self.model, self.time = drafts.kind.model, str(drafts.kind.time_field)
        self.has_reference = "reference" in drafts.kind.key
        self.keys_in_file: set[tuple[int, str]] = set()
        if self.has_reference and (references := drafts.typed.get("reference")):
            rows = references.filled()
            self.keys_in_file = set(zip(drafts.typed["vehicle"].at(rows), references.at(rows), strict=True))

    def compare(self, mask: NDArray[np.bool_]) -> None:
        drafts = self.drafts
        keys = [drafts.typed["vehicle"].ranks(), drafts.typed[self.time].ranks()]
        for rows in in_batches(np.flatnonzero(mask & self.row_log.having(RowStatus.PENDING)), keys):
            groups: dict[tuple[Any, ...], Group] = defaultdict(list)
            for row, given, line in drafts.read(rows):
                groups[given["vehicle_id"], given[self.time]].append((row, given, line))
            known = self._known_digests(rows)
            stored = self._stored_at(groups)
            batch = [
                draft for key, group in groups.items() for draft in self._drafts(group, stored[key], known)
            ]
            drafts.stage(batch)
            if not drafts.work.stage.dry:
                seen = [(digest, draft.values["id"]) for draft in batch for digest in draft.digests]
                remember_rows(drafts.work.origin.import_run_id, seen)
            drafts.work.advance(len(rows))

    def _known_digests(self, rows: NDArray[np.integer]) -> dict[int, int]:
        """The record that each earlier row became, unless it has been deleted since."""
        done = set(ImportRun.objects.filter(state=ImportRun.State.DONE).values_list("pk", flat=True))
        known: dict[int, int] = {}
        for digests in (self.digests.as_written, self.digests.as_read):
            for batch in batches(digests[rows].tolist(), BATCH_ROWS):
                found = list(
                    ImportedRow.objects.filter(digest__in=batch).values_list("digest", "record_id", "run")
                )
                records = self.model.objects.filter(pk__in={pk for _digest, pk, _run in found})
                alive = set(records.values_list("pk", flat=True))
                known |= {digest: pk for digest, pk, run in found if pk in alive and run in done}
        return known

    def _stored_at(self, groups: dict[tuple[Any, ...], Group]) -> dict[tuple[Any, ...], list[Draft]]:
        """The stored records with the vehicle and start of each group."""
        starts = [start for _vehicle, start in groups]
        near: QuerySet[Any] = self.model.objects.filter(
            vehicle__in={vehicle for vehicle, _start in groups},
            **{f"{self.time}__range": (min(starts), max(starts))},
        )
        stored = defaultdict(list)
        for draft in self.drafts.load(
            near, lambda values: (values["vehicle_id"], values[self.time]) in groups
        ):
            stored[draft.values["vehicle_id"], draft.values[self.time]].append(draft)
        return stored

    def _drafts(self, group: Group, stored: list[Draft], known: dict[int, int]) -> Iterable[Draft]:
        """What the rows of one vehicle and start add or change."""
        records = list(stored)
        listed: set[Draft] = set()  # those that a row of this file stands for
        by_reference = {draft.values.get("reference"): draft for draft in stored}
        by_id = {draft.values["id"]: draft for draft in stored}
        copies = Counter(self._content(draft.values) for draft in stored if not self.has_reference)
        seen: set[int] = set()
        for row, given, line in sorted(group, key=lambda each: bool(each[1].get("finished_at"))):
            written, read = int(self.digests.as_written[row]), int(self.digests.as_read[row])
            reference = reference_for(read)
            earlier = known.get(read) or known.get(written)
            if read in seen or earlier or reference in by_reference or self._is_stored(row, given, copies):
                self.row_log.statuses[row] = RowStatus.REPEATED
                listed |= set(filter(None, [by_id.get(earlier), by_reference.get(reference)]))
                continue
            seen.add(read)
            draft = self._closed_by(row, given, line, records, listed) if given.get("finished_at") else None
            if draft:
                self._close(draft, row, given, line)
            elif self._clashes(row, given, records):
                continue
            else:
                records.append(draft := self.drafts.new())
                self._apply(
                    draft, row, given | {"reference": reference} if self.has_reference else given, line
                )
            listed.add(draft)
            draft.digests += [written, read]
        if self.has_reference and set(stored) - listed and (added := records[len(stored) :]):
            message = _(
                "Rows with the vehicle and start of a stored record, but other values, were added beside it."
                " Only a reference makes a row a correction."
            )
            self.row_log.note(message, [row for draft in added for row in draft.rows])
        return [draft for draft in records if draft.rows]

    def _apply(self, draft: Draft, row: int, given: Fields, line: Fields) -> None:
        if self.drafts.kind.line_model:
            apply_lines(self.drafts, draft, [(row, given, line)])
        else:
            self.drafts.fill(draft, given)
            draft.rows.append(row)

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
            if draft.values["finished_at"] is None
            and (draft.values["vehicle_id"], draft.values["reference"]) not in self.keys_in_file
            and (draft.values.get("downtime_known", True) or draft not in listed)
        ]
        if given["finished_at"] < given["started_at"] or not unended:
            return None
        if len(unended) == 1 and unended[0] not in listed and unended[0].values.get("downtime_known", True):
            return unended[0]
        agreeing = [draft for draft in unended if _agrees(draft, given, line)]
        if len(agreeing) > 1:
            self.row_log.note(_("Rows that could close several open records were added as new ones."), [row])
        return agreeing[0] if len(agreeing) == 1 else None

    def _content(self, values: Fields) -> tuple[Any, ...]:
        blank = self.drafts.blank
        names = [name for name in blank if name not in ("id", "origin_id", "date_only")]
        return tuple(blank[name] if values.get(name) is None else values[name] for name in names)

    def _is_stored(self, row: int, given: Fields, copies: Counter[tuple[Any, ...]]) -> bool:
        """Where records get no reference, an export's rows are known by their values."""
        if not copies or self.digests.has_unmapped[row]:
            return False
        numbers = self.drafts.typed.get(COPY.name)
        return copies[self._content(given)] >= ((numbers and numbers[row]) or 1)

    def _clashes(self, row: int, given: Fields, records: list[Draft]) -> bool:
        for other in records:
            if error := self.drafts.kind.clash(given, other.values):
                if self._content(other.values) == self._content(given):
                    self.row_log.statuses[row] = RowStatus.REPEATED
                else:
                    self.row_log.reject_for([row], error)
                return True
        return False


def _agrees(draft: Draft, given: Fields, line: Fields) -> bool:
    def consistent(stored: Fields, new: Fields) -> bool:
        pairs = [(stored[name], new[name]) for name in new if name not in _MAY_CHANGE_ON_CLOSING]
        return all(value is None or old in (None, "", value) for old, value in pairs)

    return consistent(draft.values, given) and (
        not draft.lines or any(consistent(old, line) for old in draft.lines)
    )
