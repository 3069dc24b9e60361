"""Packs samples without loss. Stored blocks are records, so every later release must read this form."""

import struct
import zlib
from datetime import UTC, datetime, timedelta

import numpy as np

from reliability_core.operations.arrays import Floats, Integers

US = 1_000_000  # in a second
_HEAD = struct.Struct("<IIb")  # samples, distinct values (0: no table of them), decimals
_RUN = struct.Struct("<qqB")  # the first number, the unit of the steps, and their bytes (0: all equal it)
_SCALES = 10.0 ** np.arange(10)
_PROBE = 32
_EXACT = 2.0**53
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


def to_us(time: datetime) -> int:
    return (time - _EPOCH) // _MICROSECOND


def time_at(time_us: int) -> datetime:
    return _EPOCH + int(time_us) * _MICROSECOND


def pack(times_us: Integers, values: Floats) -> bytes:
    """Values with few decimals go as whole numbers, any others as places in a table of the distinct ones."""
    if (decimals := _decimals(values)) is not None:
        head, runs = _HEAD.pack(len(values), 0, decimals), [np.rint(values * _SCALES[decimals])]
    else:
        runs = list(np.unique(np.ascontiguousarray(values).view(np.int64), return_inverse=True))
        head = _HEAD.pack(len(values), len(runs[0]), 0)
    body = b"".join(_pack_run(run.astype(np.int64, copy=False)) for run in (times_us, *runs))
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)  # noise has no longer repeats worth a search
    return head + packer.compress(body) + packer.flush()


def unpack(data: bytes | memoryview) -> tuple[Integers, Floats]:
    count, distinct, decimals = _HEAD.unpack_from(data)
    body = zlib.decompress(data[_HEAD.size :])
    times_us, at = _unpack_run(body, 0, count)
    numbers, at = _unpack_run(body, at, distinct or count)
    if distinct:
        return times_us, numbers.view(np.float64)[_unpack_run(body, at, count)[0]]
    return times_us, numbers / _SCALES[decimals]


def _decimals(values: Floats) -> int | None:
    probe = values[:_PROBE, None]
    for decimals in np.flatnonzero((np.rint(probe * _SCALES) / _SCALES == probe).all(axis=0)).tolist():
        whole = np.rint(values * _SCALES[decimals])
        if (whole / _SCALES[decimals] == values).all():
            return decimals if np.abs(whole).max() < _EXACT else None
    return None


def _pack_run(numbers: Integers) -> bytes:
    """The steps between them, with the sign in the lowest bit, and all their first bytes first."""
    steps = numbers[1:] - numbers[:-1]
    if not len(steps) or (steps == steps[0]).all():
        return _RUN.pack(numbers[0], steps[0] if len(steps) else 0, 0)
    unit = 1 if np.gcd.reduce(steps[:_PROBE]) == 1 else max(int(np.gcd.reduce(steps)), 1)
    if unit > 1:
        steps //= unit
    folded = ((steps << 1) ^ (steps >> 63)).view(np.uint64).astype("<u8", copy=False)
    width = (int(folded.max()).bit_length() + 7) // 8
    return _RUN.pack(numbers[0], unit, width) + folded.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes()


def _unpack_run(body: bytes, at: int, count: int) -> tuple[Integers, int]:
    first, unit, width = _RUN.unpack_from(body, at)
    at += _RUN.size
    if not width:
        return first + unit * np.arange(count, dtype=np.int64), at
    planes = np.zeros((count, 8), np.uint8)
    planes[1:, :width] = np.frombuffer(body, np.uint8, width * (count - 1), at).reshape(width, -1).T
    folded = planes.view("<u8").ravel()
    steps = (folded >> 1).view(np.int64) ^ -(folded & 1).view(np.int64)
    return first + unit * np.cumsum(steps), at + width * (count - 1)
