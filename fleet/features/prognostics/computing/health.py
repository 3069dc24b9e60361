"""Judges one condition signal on every vehicle that sends it."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil, inf

import numpy as np
from django.utils import timezone

from fleet.features.prognostics.computing.sampled import duty_ids, read_sampled
from fleet.features.prognostics.computing.stints import Changes
from fleet.features.prognostics.models import SignalResult
from fleet.features.prognostics.stored import CURVES, HEALTH, State
from fleet.features.signals.models import Signal
from fleet.features.signals.selectors.samples import samples
from fleet.features.signals.selectors.series import SeriesState, series_states
from fleet.platform.models.settings import FleetSettings
from fleet.results.layers import Rows, joined
from fleet.results.result_store import block_of
from fleet.results.vehicles import vehicle_summaries
from reliability_core.drift.detection import LOOKBACK_DAYS, RECENT, Drift, find_drifts
from reliability_core.operations.arrays import DAY_S, HOUR_S, Flags, Floats

MOST_PEERS = 500  # that are judged together: more teach nothing, and take memory
MOST_BY_HOUR = 200  # vehicles; a larger fleet has daily means enough to show what duty does
LINGERING_DAYS = 3


def judge_signal(signal_id: int) -> list[SignalResult]:
    if (signal := Signal.objects.filter(pk=signal_id).first()) is None:
        return []
    now = timezone.now()
    now_s, offset = now.timestamp(), now.astimezone(FleetSettings.load().zone).utcoffset()
    midnight_s = -int(offset.total_seconds() // HOUR_S * HOUR_S) if offset else 0
    states = {state.vehicle_id: state for state in series_states([signal_id]) if state.first_s <= now_s}
    changes, duty = Changes(signal.component_id, now_s), duty_ids()
    stints = {pk: changes.stints(pk, signal.position_id or 0)[-1] for pk in states}
    rows, curves = [], defaultdict(list)
    for peers in _peers(states):
        last_day = (min(max(states[pk].last_s for pk in peers), now_s) - midnight_s) // DAY_S
        sampled = read_sampled(
            [signal_id],
            duty,
            peers,
            from_s=(last_day - LOOKBACK_DAYS) * DAY_S + midnight_s,
            to_s=now_s,
            step_s=HOUR_S if len(states) <= MOST_BY_HOUR else DAY_S,
            offset_s=midnight_s,
        )
        afresh_s = np.array([stints[pk].sampled_from_s for pk in peers])
        own = sampled.times >= afresh_s[np.searchsorted(peers, sampled.vehicles)]
        days = ((sampled.times[own] - midnight_s) // DAY_S).astype(np.int64)
        drifts = find_drifts(sampled.vehicles[own], days, sampled.condition[own, 0], sampled.duty[own])
        noon_s = midnight_s + DAY_S / 2
        for pk in peers:
            row = _latest(states[pk], stints[pk].sampled_from_s, now_s)
            row["replaced_s"] = stints[pk].start_s if stints[pk].start_s > -inf else np.nan
            if drift := drifts.get(pk):
                _add_drift(row, drift, signal, noon_s)
                curves[block_of(pk)].append(_curve(pk, drift, noon_s))
            if _beyond(row["value"], signal)[0]:
                row["state"], row["limit_s"] = State.BEYOND_LIMIT, _beyond_since_s(row, drift, signal, noon_s)
            rows.append(row)
    return [
        SignalResult(kind=HEALTH.name, data=joined(HEALTH, rows).tobytes()),
        *(
            SignalResult(kind=CURVES.name, block=block, data=joined(CURVES, own).tobytes())
            for block, own in curves.items()
        ),
    ]


def _peers(states: dict[int, SeriesState]) -> Iterator[list[int]]:
    """Like vehicles, by id."""
    vehicles = vehicle_summaries()
    vehicles = vehicles.compress(np.isin(vehicles["vehicle"], list(states)))
    for model_id in np.unique(vehicles["model"]):
        ids = np.sort(vehicles["vehicle"][vehicles["model"] == model_id])
        yield from (some.tolist() for some in np.array_split(ids, ceil(len(ids) / MOST_PEERS)))


def _latest(state: SeriesState, from_s: float, now_s: float) -> Rows:
    row = HEALTH.new(1)
    for name in ("value", "sampled_s", "departure", "noise", "per_day", "since_s", "limit_s"):
        row[name] = np.nan
    row["vehicle"], row["state"] = state.vehicle_id, State.NORMAL
    time_s, value = state.last_s, state.last_value
    if time_s > now_s:  # a wrong clock
        times, values = samples(state.vehicle_id, state.signal_id, now_s - 7 * DAY_S, now_s)
        time_s, value = (times[-1], values[-1]) if len(times) else (np.nan, np.nan)
    if time_s >= from_s:
        row["sampled_s"], row["value"] = time_s, value
    return row


def _add_drift(row: Rows, drift: Drift, signal: Signal, noon_s: float) -> None:
    beyond = _beyond(drift.seen[-LINGERING_DAYS:], signal)
    row["judged"], row["noise"] = drift.judged, drift.noise
    row["lasting"] = drift.drifting or (beyond[-1] and _beyond(row["value"], signal)[0])
    row["lingering"] = beyond.any() or abs(drift.departure) > drift.noise
    if drift.judged:
        # The drift's own figure sets a few wild days aside, and would hide a sudden step.
        row["departure"] = (
            drift.departure if drift.drifting else (drift.seen - drift.expected)[-RECENT:].mean()
        )
    if drift.drifting:
        limit_day = drift.limit_day(signal.lower_limit, signal.upper_limit)
        row["state"], row["per_day"] = State.DRIFTING, drift.per_day or np.nan
        for name, day in (("since_s", drift.since_day), ("limit_s", limit_day)):
            row[name] = np.nan if day is None else day * DAY_S + noon_s


def _beyond(values: Floats, signal: Signal) -> Flags:
    lower, upper = signal.lower_limit, signal.upper_limit
    return (values < (-inf if lower is None else lower)) | (values > (inf if upper is None else upper))


def _beyond_since_s(row: Rows, drift: Drift | None, signal: Signal, noon_s: float) -> float:
    """The first of the days whose means have all been beyond the limit, or else the latest sample."""
    latest_s = float(row["sampled_s"][0])
    if drift is None:
        return latest_s
    days = drift.days[np.logical_and.accumulate(_beyond(drift.seen, signal)[::-1])[::-1]]
    return float(np.min(days * DAY_S + noon_s, initial=latest_s))


def _curve(vehicle_id: int, drift: Drift, noon_s: float) -> Rows:
    rows = CURVES.new(len(drift.days))
    rows["vehicle"], rows["time"], rows["seen"] = vehicle_id, drift.days * DAY_S + noon_s, drift.seen
    rows["expected"] = drift.expected if drift.judged else np.nan
    return rows
