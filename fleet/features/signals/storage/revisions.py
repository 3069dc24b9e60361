"""How a series remembers what changed. Samples after its last one need no note: a reader knows where it
stopped. Any other change leaves a *rewind*, which is its revision and the earliest time that it touched.
"""

import time

import numpy as np

BEGINNING_US = -(2**62)
_KEPT = 32


def next_revision(revision: int) -> int:
    """Near the clock, so that a series that is deleted and begun again repeats none."""
    return max(revision + 1, time.time_ns() // 1000)


def with_rewind(rewinds: bytes | memoryview, revision: int, from_us: int) -> bytes:
    pairs = [pair for pair in _pairs(rewinds) if pair[1] < from_us] + [[revision, from_us]]
    if len(pairs) > _KEPT:  # a reader that far behind goes back further than it must
        pairs[:2] = [[pairs[1][0], pairs[0][1]]]
    return np.array(pairs, "<i8").tobytes()


def rewound_to(rewinds: bytes | memoryview, since_revision: int) -> int | None:
    return next((from_us for revision, from_us in _pairs(rewinds) if revision > since_revision), None)


def _pairs(rewinds: bytes | memoryview) -> list[list[int]]:
    return np.frombuffer(rewinds, "<i8").reshape(-1, 2).tolist()
