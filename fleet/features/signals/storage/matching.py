"""Tells new samples of one series from repeats and from other values at the same time."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reliability_core.operations.arrays import Flags, Floats, Integers

_ROUNDS = 8


class SampleStatus(IntEnum):
    NEW = 0
    REPEATED = 1
    CONFLICTING = 2
    EXPIRED = 3  # the retention has dropped the samples of that time, so it cannot be compared


class Piece(NamedTuple):
    """Finite values of one series, in any order. Of two for the same time, the earlier sent stands."""

    vehicle_id: int
    signal_id: int
    times_us: Integers
    values: Floats
    whole: bool = False  # one conflict refuses all of it
    slack_us: int = 0  # times this close are the same: a block's start may have been rounded


def split_by_series(
    vehicles: Integers, signals: Integers, times_us: Integers, values: Floats
) -> tuple[list[Piece], Integers]:
    """A piece for each series, and where the pieces' samples, end to end, stood before."""
    order = np.lexsort((signals, vehicles))
    vehicles, signals, times_us, values = vehicles[order], signals[order], times_us[order], values[order]
    starts = np.flatnonzero(np.diff(vehicles, prepend=0) | np.diff(signals, prepend=0)).tolist()
    return [
        Piece(int(vehicles[start]), int(signals[start]), times_us[start:end], values[start:end])
        for start, end in pairwise([*starts, len(order)])
    ], order


def statuses(pieces: Sequence[Piece], stored_us: Integers, stored: Floats) -> Integers:
    """Of the pieces' samples, end to end."""
    times = np.concatenate([stored_us, *(piece.times_us for piece in pieces)])
    slack, result = min(piece.slack_us for piece in pieces), np.zeros(len(times), np.int64)
    if (times[1:] - times[:-1] > slack).all():
        return result[len(stored) :]
    values = np.concatenate([stored, *(piece.values for piece in pieces)])
    owners = np.repeat(np.arange(len(pieces) + 1), [len(stored), *(len(piece.values) for piece in pieces)])
    whole, order = np.array([False, *(piece.whole for piece in pieces)]), np.argsort(times, kind="stable")
    steps = np.array([0, *(_step_us(piece) for piece in pieces)])
    for attempt in range(_ROUNDS + 1):
        begins = np.concatenate(([True], np.diff(times[order]) > slack))
        firsts = np.minimum.reduceat(order, np.flatnonzero(begins))[np.cumsum(begins) - 1]
        differs = values[order] != values[firsts]
        differs[begins] |= _wedged(times[firsts[begins]], owners[firsts[begins]], steps)
        result[order] = np.where(differs, SampleStatus.CONFLICTING, firsts != order)
        refused = np.zeros(len(whole), bool)
        refused[owners[order[differs]]] = True
        refused &= whole
        if not refused.any():
            break
        if attempt < _ROUNDS - 1:  # a piece that differs only from a refused one may yet stand
            sure = np.zeros(len(whole), bool)
            sure[owners[order[differs & ~refused[owners[firsts]]]]] = True
            refused = refused & sure if (refused & sure).any() else refused
        result[refused[owners]] = SampleStatus.CONFLICTING
        if not len(order := order[~refused[owners[order]]]):
            break
    return result[len(stored) :]


def _step_us(piece: Piece) -> float:
    """0 unless it is a block of evenly spaced values."""
    return float(np.ptp(piece.times_us)) / max(len(piece.values) - 1, 1) * piece.whole


def _wedged(times: Integers, owners: Integers, steps: Floats) -> Flags:
    """Of distinct, rising times: a block's sample between two earlier ones that left no room for its step."""
    own, wedged = owners[1:-1], np.zeros(len(times), bool)
    wedged[1:-1] = (owners[:-2] < own) & (owners[2:] < own) & (times[2:] - times[:-2] < 1.5 * steps[own])
    return wedged
