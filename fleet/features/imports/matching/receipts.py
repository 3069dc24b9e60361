"""Expenses with a reference. One invoice or policy may cover many of them, and none may replace another."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from fleet.features.imports.matching.drafts import Draft, Drafts, Group
from fleet.features.imports.matching.merging import same
from fleet.features.imports.matching.references import (
    LONGEST_GAP_ONCE_CLOSED,
    Key,
    folded,
    free_reference,
    keys_of,
)

_ALIKE_IN = (("date", "kind_id", "amount"), ("date", "kind_id"))  # the surest match first


class Receipts:
    def __init__(self, drafts: Drafts) -> None:
        self.drafts, self.work = drafts, drafts.work

    def match(self, groups: dict[Key, Group]) -> Iterator[tuple[Draft, Group]]:
        """The rows of each expense, with the record that they update or make."""
        records = self.drafts.kind.model.objects.filter(vehicle__in={key[0] for key in groups})
        sought, taken, wanted = set(map(folded, groups)), set(), []
        for pk, vehicle, reference in records.values_list("pk", "vehicle", "reference"):
            taken.add((vehicle, reference))
            if sought.intersection(map(folded, keys_of({"vehicle_id": vehicle, "reference": reference}))):
                wanted.append(pk)
        known: dict[Key, dict[int, Draft]] = defaultdict(dict)
        for draft in (*self.drafts.load(records.filter(pk__in=wanted)), *self.drafts.displaced):
            for key in {folded(key) for values in draft.states() for key in keys_of(values)}:
                known[key].setdefault(draft.values["id"], draft)
        for key, group in groups.items():
            expenses = self._split(group)
            # A record that the file names by its very reference is not for another row.
            free = [
                each
                for each in known[folded(key)].values()
                if (own := (each.values["vehicle_id"], each.values["reference"])) == key or own not in groups
            ]
            matched = self._pair(expenses, free)
            for at, rows in enumerate(expenses):
                if at in matched:
                    reference = matched[at].values["reference"]
                    self._question_change(matched[at], rows)
                elif (reference := free_reference(key, rows[0][1]["date"], taken)) != key[1]:
                    message = _("Expenses that share a reference were all kept, with the date after it.")
                    self.work.row_log.note(message, [row for row, *_cells in rows])
                for _row, given, _line in rows:
                    given["reference"] = reference
                yield matched.get(at) or self.drafts.new(), rows

    def _question_change(self, draft: Draft, rows: Group) -> None:
        """A second fill on one day, or of one amount, looks like a correction."""
        given = rows[0][1]
        if not any(all(same(given[name], each[name]) for name in _ALIKE_IN[0]) for each in draft.states()):
            message = _(
                "Rows were taken as corrections of the expenses with their reference."
                " If that is a card's number, leave its column out."
            )
            self.work.row_log.note(message, [row for row, *_cells in rows])

    def _split(self, group: Group) -> list[Group]:
        """Only rows that are equal in every cell of the file are one expense."""
        if len(group) == 1:
            return [group]
        columns, equal = self.work.row_log.table.columns.values(), defaultdict(list)
        for each in group:
            equal[tuple(column.codes[each[0]] for column in columns)].append(each)
        return list(equal.values())

    def _pair(self, expenses: list[Group], known: list[Draft]) -> dict[int, Draft]:
        matched: dict[int, Draft] = {}
        for names in _ALIKE_IN if known else ():
            alike = defaultdict(list)
            for draft in known:
                for values in draft.states():
                    alike[tuple(values[name] for name in names)].append(draft)
            for at, rows in enumerate(expenses):
                for draft in alike[tuple(rows[0][1][name] for name in names)]:
                    if at not in matched and draft.values["id"] not in self.work.matched:
                        matched[at] = draft
                        self.work.matched.add(draft.values["id"])
        # One expense of one amount on both sides: its source has corrected the date or the kind.
        if len(expenses) == len(known) == 1 and known[0].values["id"] not in self.work.matched:
            given = expenses[0][0][1]
            is_near = abs(given["date"] - known[0].values["date"]) <= LONGEST_GAP_ONCE_CLOSED
            is_alike = any(same(given["amount"], values["amount"]) for values in known[0].states())
            if is_near and is_alike and not self.work.reference_numbers_rows:
                matched[0] = known[0]
                self.work.matched.add(known[0].values["id"])
        return matched
