"""Learns one component's life from its signals when there is more to learn, and forecasts its parts."""

from dataclasses import asdict, replace
from math import inf
from typing import Any

import numpy as np
from django.utils import timezone

from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import ComponentLife
from fleet.features.prognostics import stored
from fleet.features.prognostics.computing.codec import pack, unpack
from fleet.features.prognostics.computing.runs import ComponentRuns, Life
from fleet.features.prognostics.models import SignalResult
from fleet.features.prognostics.stored import LEARNED, LIVES, Basis
from fleet.platform.access import Actor
from fleet.results.layers import BY_DAYS, Rows, joined
from fleet.results.selection import select
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.lives import Use
from reliability_core.signal_life.learning import ENOUGH_FAILURES, LearnedLife, learn_life

RELEARN_AFTER_S = 7 * DAY_S  # parts that go on running teach too, but slowly
RELEARN_AT_GROWTH = 1.25  # of the number of samples
MOST_TEACHERS = 1000  # vehicles


def forecast_component(component_id: int) -> list[SignalResult]:
    if (component := Component.objects.filter(pk=component_id).first()) is None:
        return []
    runs = ComponentRuns(component, timezone.now().timestamp())
    kept = SignalResult.objects.filter(kind=LEARNED, subject_id=component_id).first()
    lesson = unpack(kept.data) if kept and kept.facts.get("terms") == _terms(runs) else None
    if lesson is None or _has_more_to_learn(runs, lesson):
        lesson = _learn(runs)
    learned = _with_life_distribution(lesson["learned"], runs)
    facts = {
        "meter": runs.meter,
        "reason": learned.reason,
        "failures": int(learned.failures),
        "failures_needed": ENOUGH_FAILURES,
        "backtest": learned.backtest and asdict(learned.backtest),
        "drivers": list(zip(runs.columns, learned.drivers, strict=False)),
    }
    return [
        SignalResult(kind=LEARNED, facts={"terms": _terms(runs)}, data=pack(lesson)),
        SignalResult(kind=LIVES.name, facts=facts, data=_forecasts(runs, learned, lesson["at"]).tobytes()),
    ]


def _terms(runs: ComponentRuns) -> str:
    """The signals and the ended lives. Not the names, nor a vehicle that has had no replacement."""
    signals = [(each.pk, each.position_id) for each in runs.signals]
    ended = [(pk, own, runs.new_at.get(pk)) for pk in sorted(runs.vehicles) if (own := runs.ended(pk))]
    return stored.digest(signals, len(runs.columns), runs.duty_ids, runs.meter, ended)


def _teaching_series(runs: ComponentRuns) -> dict[str, tuple[Any, float]]:
    """The series that reach into an ended life, each with the end of the last one."""
    ends = {pk: max((each.end_s for _, each in runs.ended(pk)), default=-inf) for pk in runs.vehicles}
    return {
        f"{pk}:{state.signal_id}": (state, end_s)
        for pk, end_s in ends.items()
        for state in runs.states[pk]
        if state.first_s < end_s
    }


def _sample_count(runs: ComponentRuns) -> int:
    return sum(state.samples for pk in runs.vehicles for state in runs.states[pk])


def _has_more_to_learn(runs: ComponentRuns, lesson: dict[str, Any]) -> bool:
    series = _teaching_series(runs)
    if series.keys() != lesson["series"].keys() or runs.now_s > lesson["at"] + RELEARN_AFTER_S:
        return True
    changed = (
        (state.changed_from_s(*lesson["series"][key]), end_s) for key, (state, end_s) in series.items()
    )
    grown = _sample_count(runs) > RELEARN_AT_GROWTH * lesson["samples"]
    return grown or any(from_s is not None and from_s < end_s for from_s, end_s in changed)


def _learn(runs: ComponentRuns) -> dict[str, Any]:
    teachers = np.random.default_rng(0).permutation(sorted(runs.vehicles))[:MOST_TEACHERS].tolist()
    failures = sum(stint.failed for pk in teachers for _position, stint in runs.ended(pk))
    learned = LearnedLife(
        failures, (len(runs.columns), len(runs.duty_ids)), 0.0, None, reason="too_few_failures"
    )
    if failures >= ENOUGH_FAILURES:  # or the samples need not be read
        taught = [life.run for life in runs.lives(teachers) if np.isfinite(life.run.condition).any()]
        learned = learn_life(taught) if taught else learned
    return {
        "learned": learned,
        "at": runs.now_s,
        "samples": _sample_count(runs),
        "series": {key: (each.revision, each.last_s) for key, (each, _end) in _teaching_series(runs).items()},
    }


def _with_life_distribution(learned: LearnedLife, runs: ComponentRuns) -> LearnedLife:
    """That of the component's page, which also knows the lives without samples."""
    life = ComponentLife(select(Actor.system(), meter=runs.meter), runs.component)
    fit, ages = life.fitted().fit, life.lives["age"][life.lives["use"] <= Use.SUSPENSION]
    longest = float(ages.max(initial=learned.longest_life))
    return replace(learned, law=fit.law if fit else None, longest_life=longest)


def _forecasts(runs: ComponentRuns, learned: LearnedLife, learned_at: float) -> Rows:
    """Only a vehicle of which something has changed is read again."""
    shared = learned_at, learned.longest_life, learned.law and _rounded(learned.law.parameters)
    digests = {
        pk: int(stored.digest(shared, _inputs(runs, pk))[:16], 16)
        for pk, vehicle in runs.vehicles.items()
        if vehicle["listed_to"] > runs.now_s
    }
    earlier = stored.read(LIVES, [runs.component.pk]).get(runs.component.pk, (LIVES.new(0),))[0]
    same = [digests.get(pk) == digest for pk, digest in earlier[["vehicle", "digest"]].tolist()]
    earlier = earlier.compress(same)
    lives = runs.lives(digests.keys() - set(earlier["vehicle"].tolist()), running_only=True)
    rows = joined(LIVES, [earlier, *(_row(runs, learned, life, digests[life.vehicle_id]) for life in lives)])
    return rows.take(np.lexsort((rows["position"], rows["vehicle"])))


def _rounded(parameters: dict[str, float]) -> list[str]:
    """The fit moves a little with every reading of the fleet, which is no reason to forecast anew."""
    return [f"{value:.3g}" for value in parameters.values()]


def _inputs(runs: ComponentRuns, pk: int) -> object:
    series = [(each.signal_id, each.revision, each.last_s > runs.now_s) for each in runs.states[pk]]
    ahead = any(each.last_s > runs.now_s for each in runs.states[pk]) and runs.now_s // DAY_S
    meter = None if runs.meter == BY_DAYS else runs.vehicles[pk][runs.meter].tolist()
    return series, ahead, runs.stints(pk), runs.new_at.get(pk), meter, runs.component.assume_original


def _row(runs: ComponentRuns, learned: LearnedLife, life: Life, digest: int) -> Rows:
    forecast = (learned if life.age_is_known else replace(learned, law=None)).forecast(life.run)
    row, usage = LIVES.new(1), runs.daily_usage(life.vehicle_id)
    row["vehicle"], row["position"], row["digest"] = life.vehicle_id, life.position, digest
    row["sampled_s"], row["age"] = life.sampled_s, life.run.ages[-1] if life.age_is_known else np.nan
    row["metered"], row["daily_usage"] = np.isfinite(usage), usage if np.isfinite(usage) else runs.usual_usage
    row["basis"] = Basis[forecast.basis.upper()] if forecast else Basis.NONE
    values = (forecast.median, forecast.lower, forecast.upper) if forecast else (None,) * 3
    row["remaining"], row["lower"], row["upper"] = np.array(values, float)
    return row
