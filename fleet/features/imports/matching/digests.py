"""Fingerprints of rows that have no key. Neither the order of columns nor empty ones change them."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from hashlib import blake2b
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleet.features.imports.columns.mapping import NAME_TYPES
from fleet.features.imports.columns.row_log import REJECTED_HEADERS
from fleet.features.imports.columns.values import DATE_ONLY, Typed
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import header_key
from fleet.platform.text import fold
from fleet.records.kinds import Kind

Digest = NDArray[np.int64]
_MOST_RENAMES = 24
_GIVEN = re.compile(r"FR-[0-9A-F]{12}")


class Digests(NamedTuple):
    as_written: Digest  # the same under another mapping
    as_read: Digest  # the same when the file is saved in another format
    has_unmapped: NDArray[np.bool_]
    copy_numbers: NDArray[np.integer]  # from 1, among rows that differ only in their running number
    numbered: list[Digest]  # the first two with the running number, which another file may hold as data
    former: list[Digest]  # what an earlier file gave, before a rename or a change of the fleet's zone


def digest_rows(
    table: Table,
    typed: Typed,
    mapped_headers: Collection[str],
    kind: Kind,
    *,
    numbering: Collection[str] = (),
    in_former_zones: Iterable[Typed] = (),
    other_names: Mapping[str, Mapping[str, Sequence[str]]] | None = None,
) -> Digests:
    """`typed` must still hold names, not ids, so that a row has the same digest in any installation.

    `other_names` has, by field and name, all the names of what has been renamed.
    """
    rows = len(table)
    cells, unmapped = (_hashes(label, [kind.name]).repeat(rows) for label in ("written", "read"))
    has_unmapped, numbers = np.zeros(rows, dtype=bool), np.zeros(rows, dtype=np.int64)
    for header, column in table.columns.items():
        if header in REJECTED_HEADERS:
            continue
        hashes = _hashes(f"file {header_key(header)}", column.texts)[column.codes]
        if header in numbering:
            numbers += hashes
            continue
        cells += hashes
        if header not in mapped_headers:
            unmapped += hashes
            has_unmapped |= column.where(bool)
    pairs = [_with_values(cells, unmapped, each, kind) for each in (typed, *in_former_zones)]
    renames = _renames(typed, other_names or {})
    plain = [
        *(each for pair in pairs for each in pair),
        *(read + step for _w, read in pairs for step in renames),
    ]
    if not numbering:
        return Digests(plain[0], plain[1], has_unmapped, np.ones(rows, dtype=np.int8), [], plain[2:])
    copies = pd.Series(plain[1]).groupby(plain[1]).cumcount().to_numpy()
    apart = _hashes("copy", [None, *range(1, copies.max() + 1)])[copies]
    own, numbered = ([each + extra for each in plain] for extra in (apart, numbers))
    return Digests(own[0], own[1], has_unmapped, copies + 1, numbered[:2], own[2:] + numbered[2:])


def _with_values(cells: Digest, unmapped: Digest, typed: Typed, kind: Kind) -> tuple[Digest, Digest]:
    written, read = cells.copy(), unmapped.copy()
    # One written row can give several records: for another vehicle, say, or another measured parameter.
    telling = {column.field for column in kind.columns if column.required or column.name == "position"}
    names = {column.field for column in kind.column.values() if column.type in NAME_TYPES}
    for field, values in typed.items():
        if not field.endswith(DATE_ONLY):
            hashes = _hashes(field, (values.changed(fold) if field in names else values).distinct)
            read += hashes[values.codes]
            if field in telling:
                written += hashes[values.codes]
    return written, read


def _renames(typed: Typed, other_names: Mapping[str, Mapping[str, Sequence[str]]]) -> list[Digest]:
    """What is added to a row's digest by putting other names in place of its own, in each combination."""
    choices = []
    for field, others in other_names.items():
        values = typed[field]
        own = _hashes(field, values.changed(fold).distinct)
        steps = [np.zeros(len(values.codes), dtype=np.int64)]
        for at in range(max(map(len, others.values()))):
            names = [
                others[name][at % len(others[name])] if name in others else name for name in values.distinct
            ]
            steps.append((_hashes(field, [name and fold(name) for name in names]) - own)[values.codes])
        choices.append(steps)
    combinations = sorted(
        product(*map(enumerate, choices)), key=lambda each: sum(at > 0 for at, _step in each)
    )
    return [np.sum([step for _at, step in each], axis=0) for each in combinations[1:_MOST_RENAMES]]


def renumbered_test(headers: Collection[str], most_rows: int) -> Callable[[str, int], bool]:
    """Whether a reference came from a row with this digest and some running number, as in release 1.0.0."""
    texts = [f"{number}{stop}" for number in range(most_rows + 1) for stop in ("", ".")]
    hashes = {
        each % 16**12 for name in headers for each in _hashes(f"file {header_key(name)}", texts).tolist()
    }
    return lambda reference, digest: bool(
        _GIVEN.fullmatch(reference) and (int(reference[3:], 16) - digest) % 16**12 in hashes
    )


def digest_file(table: Table, mapping: object) -> str:
    digest = blake2b(repr(mapping).encode(errors="replace"), digest_size=16)
    for header, column in table.columns.items():
        digest.update("\0".join([header, *column.texts]).encode(errors="replace"))
        digest.update(column.codes.astype(np.int32).tobytes())
    return digest.hexdigest()


def reference_for(digest: int) -> str:
    """The same row is given the same reference anywhere, so it is known again after an export."""
    return f"FR-{digest % 16**12:012X}"


def _hashes(label: str, values: Iterable[Any]) -> Digest:
    def digest(value: Any) -> bytes:
        if value is None or value == "":
            return bytes(8)
        text = f"{value:.12g}" if isinstance(value, float) else " ".join(str(value).split())
        return blake2b(f"{label}\0{text}".encode(errors="replace"), digest_size=8).digest()

    return np.frombuffer(b"".join(map(digest, values)), dtype="<i8")
