"""The three-way merge of one record: what its source last said, what it says now, and what is stored."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fleet.features.imports.matching.memory import Imports, Version
from fleet.records.kinds import Fields

LINES = "lines"
_PART = ("component_id", "position_id", "model_id")
Lines = list[Fields]


def same(first: Any, second: Any) -> bool:
    """Numbers that went through miles or text may differ in their last digit."""
    if first == second:
        return True
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) == len(pair_off(first, second, same))
    if isinstance(first, dict) and isinstance(second, dict):
        return all(same(value, second.get(name)) for name, value in first.items())
    return (
        isinstance(first, float) and isinstance(second, float) and math.isclose(first, second, rel_tol=1e-12)
    )


def pair_off(first: list[Any], second: list[Any], score: Callable[[Any, Any], float]) -> dict[int, int]:
    """Places in the second list by places in the first, the highest scores first. 0 is no pair."""
    scored = ((-score(a, b), i, j) for i, a in enumerate(first) for j, b in enumerate(second))
    pairs: dict[int, int] = {}
    taken = set()
    for _score, i, j in sorted(each for each in scored if each[0]):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return pairs


def last_said(versions: Iterable[Version], first: Fields) -> Version:
    """Each value from the last version that has it."""
    merged = Version(0, dict(first), [])
    for version in versions:
        merged.values |= version.values
        merged.lines = merged.lines if version.lines is None else version.lines
    return merged


@dataclass
class Merge:
    """`versions` are in the order of their say: other sources' first, then this file's own."""

    versions: Sequence[Version]
    imports: Imports
    keep_edits: bool  # where both changed a value
    conflicts: set[str] = field(default_factory=set)  # that both a person and the file changed
    outdated: set[str] = field(default_factory=set)  # that a newer file has corrected
    kept: set[str] = field(default_factory=set)  # that only a person changed

    def values(self, names: Collection[str], base: Fields, theirs: Fields, ours: Fields) -> Fields:
        """The file's values that come in. Outdated ones are taken out of `theirs`."""
        taken = {}
        for name in names:
            if same(theirs[name], ours[name]):
                continue
            said = [(each.run_id, each.values[name]) for each in self.versions if name in each.values]
            is_edited = not same(ours[name], base[name]) and not _is_imported(ours[name], said)
            if same(theirs[name], base[name]):
                self.kept |= {name} if is_edited else set()
            elif self._is_outdated(theirs[name], said, reopens=name == "finished_at" and not theirs[name]):
                self.outdated.add(name)
                theirs[name] = base[name]
            elif not is_edited or self._file_wins(name):
                taken[name] = theirs[name]
        return taken

    def lines(self, base: Lines, theirs: Lines, ours: Lines) -> Lines:
        if same(theirs, ours):
            return ours
        said = [(each.run_id, each.lines) for each in self.versions if each.lines is not None]
        if same(theirs, base):
            self.kept |= set() if _is_imported(ours, said) else {LINES}
            return ours
        if self._is_outdated(theirs, said):
            self.outdated.add(LINES)
            return ours
        return theirs if same(ours, base) else self._edited_lines(base, theirs, ours)

    def _edited_lines(self, base: Lines, theirs: Lines, ours: Lines) -> Lines:
        to_ours, to_theirs = _follow(base, ours), _follow(base, theirs)
        merged: dict[int, Fields] = dict(enumerate(ours))
        for at, old in enumerate(base):
            new = theirs[to_theirs[at]] if at in to_theirs else None
            if at not in to_ours:  # a deletion stands, since the line may have been split into others
                self.conflicts |= {LINES} if new and not same(new, old) else set()
            elif new:
                merged[to_ours[at]] = self._line(old, new, ours[to_ours[at]])
            elif same(ours[to_ours[at]], old) or self._file_wins(LINES):
                del merged[to_ours[at]]
        own = [at for at in range(len(ours)) if at not in to_ours.values()]
        added = [line for at, line in enumerate(theirs) if at not in to_theirs.values()]
        if len(added) == 1 and _is_total_of(added[0], [ours[at] for at in own]):
            return list(merged.values())
        twins = pair_off(added, [ours[at] for at in own], _as_twins)
        if not self.versions and len(added) == len(own):  # the file's account of a job entered by hand
            rest = (
                sorted(set(range(len(added))) - twins.keys()),
                sorted(set(range(len(own))) - set(twins.values())),
            )
            for at, place in zip(*rest, strict=True):
                if not _part(added[at]) or _shared_but_flags(added[at], ours[own[place]]):
                    twins[at] = place
        for at, place in twins.items():
            line = ours[own[place]]
            merged[own[place]] = self._line({}, {k: v for k, v in added[at].items() if _is_given(v)}, line)
        return [*merged.values(), *(line for at, line in enumerate(added) if at not in twins)]

    def _line(self, base: Fields, theirs: Fields, ours: Fields) -> Fields:
        merged = dict(ours)
        for name, value in theirs.items():
            if not same(value, base.get(name)) and not same(value, ours[name]):
                is_edited = not same(ours[name], base[name]) if base else _is_given(ours[name])
                if not is_edited or self._file_wins(LINES):
                    merged[name] = value
        return merged

    def _file_wins(self, name: str) -> bool:
        self.conflicts.add(name)
        return not self.keep_edits

    def _is_outdated(self, value: Any, said: list[tuple[int, Any]], *, reopens: bool = False) -> bool:
        """A value never seen before is a correction, whatever the dates in its file."""
        was_said = reopens or any(same(value, earlier) for _run, earlier in said[:-1])
        return bool(said) and was_said and self.imports.is_newer(said[-1][0])


def _is_imported(value: Any, said: list[tuple[int, Any]]) -> bool:
    return bool(said) and same(value, max(said, key=lambda each: each[0])[1])


def _is_given(value: Any) -> bool:
    return value is not None and value is not False


def _part(line: Fields) -> list[Any]:
    return [(name, line[name]) for name in _PART if line.get(name)]


def likeness(first: Fields, second: Fields) -> int:
    """How many values they both have, and alike."""
    return sum(_is_given(value) and same(value, second.get(name)) for name, value in first.items())


def _follow(old: Lines, new: Lines) -> dict[int, int]:
    """Which line each old one has become. Lines have no identity but their values."""
    pairs = pair_off(
        old, new, lambda a, b: 100 * same(a, b) + 10 * (_part(a) == _part(b)) + _shared_but_flags(a, b)
    )
    lost, found = set(range(len(old))) - pairs.keys(), set(range(len(new))) - set(pairs.values())
    if len(lost) == len(found) == 1 and not (_part(old[min(lost)]) and _part(new[min(found)])):
        pairs[lost.pop()] = found.pop()
    return pairs


def _shared_but_flags(first: Fields, second: Fields) -> int:
    return likeness({name: value for name, value in first.items() if value is not True}, second)


def _as_twins(theirs: Fields, ours: Fields) -> int:
    """Whether a line that the file adds is one that a person has added already."""
    differ = {k for k, v in theirs.items() if _is_given(v) and _is_given(ours[k]) and not same(v, ours[k])}
    is_same_part = (
        bool(theirs.get(_PART[0])) and theirs[_PART[0]] == ours[_PART[0]] and differ.isdisjoint(_PART)
    )
    return 10 * (not differ) + likeness(theirs, ours) if is_same_part or not differ else 0


def _is_total_of(line: Fields, others: Lines) -> bool:
    total = sum(each.get("cost") or 0.0 for each in others)
    return len(others) > 1 and not _part(line) and same(line.get("cost"), total)
