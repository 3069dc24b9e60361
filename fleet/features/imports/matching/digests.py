"""Fingerprints of rows that have no key. Neither the order of columns nor empty ones change them."""

from collections.abc import Collection, Iterable
from hashlib import blake2b
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleet.features.imports.columns.mapping import NAME_TYPES
from fleet.features.imports.columns.row_log import REJECTED_HEADERS
from fleet.features.imports.columns.values import DATE_ONLY, ENDS_ON_A_DATE, Typed
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import header_key
from fleet.platform.text import fold
from fleet.records.kinds import Kind

Digest = NDArray[np.int64]


class Digests(NamedTuple):
    as_written: Digest  # the same under another mapping
    as_read: Digest  # the same when the file is saved in another format
    has_unmapped: NDArray[np.bool_]


def digest_rows(table: Table, typed: Typed, mapped_headers: Collection[str], kind: Kind) -> Digests:
    """`typed` must still hold names, not ids, so that a row has the same digest in any installation."""
    rows = len(table)
    written, read = (_hashes(label, [kind.name]).repeat(rows) for label in ("written", "read"))
    has_unmapped = np.zeros(rows, dtype=bool)
    for header, column in table.columns.items():
        if header not in REJECTED_HEADERS:
            hashes = _hashes(f"file {header_key(header)}", column.texts)[column.codes]
            written += hashes
            if header not in mapped_headers:
                read += hashes
                has_unmapped |= column.where(bool)
    # One written row can give several records: for another vehicle, say, or another measured parameter.
    telling = {column.field for column in kind.columns if column.required or column.name == "position"}
    names = {column.field for column in kind.column.values() if column.type in NAME_TYPES}
    for field, values in typed.items():
        if field not in (DATE_ONLY, ENDS_ON_A_DATE):
            hashes = _hashes(field, (values.changed(fold) if field in names else values).distinct)[
                values.codes
            ]
            read += hashes
            if field in telling:
                written += hashes
    return Digests(written, read, has_unmapped)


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
