"""Works out the forecasts and the backtest of each parameter whose measurements have changed."""

import logging
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fleet.features.wear.forecasting import stored
from fleet.features.wear.forecasting.paths import LikeParts, MeasuredLives, mixed
from fleet.features.wear.forecasting.stored import FORECASTS, TRIALS
from fleet.features.wear.models import Parameter
from fleet.platform.background.processes import Map
from fleet.platform.locks import named_lock
from fleet.results.layers import Layer, Rows, joined
from reliability_core.forecasting.backtest import backtest, level_to_test
from reliability_core.forecasting.learning import learn_wear
from reliability_core.forecasting.predicting import forecast_wear
from reliability_core.operations.arrays import Integers

logger = logging.getLogger(__name__)

CONFIDENCE = 0.8
_FEW_TEACHERS = 12  # up to so many, a part that taught itself would be too sure of its own pace
_MANY_TEACHERS = 100  # from so many, half of them teach nearly as well as all
_PLACE = ("vehicle", "position", "life")


def update_forecasts(share: Map = map, *, wait: bool = True) -> None:
    _update(FORECASTS, _forecasts, share, wait=wait)


def update_backtests(share: Map = map, *, wait: bool = True) -> None:
    _update(TRIALS, _trials, share, wait=wait)


def _update(kind: Layer, work_out: Callable[[MeasuredLives], Rows], share: Map, *, wait: bool) -> None:
    with named_lock(f"wear-{kind.name}", wait=wait) as ours:
        if not ours:
            return
        stored.drop_unmeasured()
        # Stamps before measurements: what changes in between leaves the result lagging, to be done again.
        stamps = stored.lagging(kind)
        parameters = list(Parameter.objects.filter(pk__in=stamps))
        results = share(partial(_attempt, kind, work_out), parameters)
        for parameter, rows in zip(parameters, results, strict=True):
            stored.write(kind, parameter.pk, stamps[parameter.pk], rows)


def _attempt(kind: Layer, work_out: Callable[[MeasuredLives], Rows], parameter: Parameter) -> Rows:
    lives = MeasuredLives(parameter)
    try:
        with np.errstate(all="ignore"):
            return work_out(lives) if len(lives.last) else kind.new(0)
    except (ArithmeticError, ValueError):  # its parts fall back on the textbook, and the others go on
        logger.exception("The %s of parameter %s could not be worked out", kind.name, parameter.pk)
        return kind.new(0)


def _forecasts(lives: MeasuredLives) -> Rows:
    """A stored forecast is kept if neither its path nor those that it learned from have changed."""
    parameter = lives.parameter
    earlier = stored.read(FORECASTS, [parameter.pk]).get(parameter.pk, FORECASTS.new(0))
    known = dict(zip(earlier["digest"].tolist(), range(len(earlier)), strict=True))
    settings = np.array([stored.METHOD_VERSION, parameter.nominal, parameter.limit, lives.exponent], float)
    rows = FORECASTS.new(len(lives.last))
    for like in lives.like_parts():
        for own, teachers in _classes(lives, like):
            lesson = np.append(lives.digests[teachers].sum(), settings.view(np.uint64))
            digests = mixed(lives.digests[own], np.repeat(mixed(*lesson[:, None]), len(own)))
            kept = np.array([known.get(digest, -1) for digest in digests.tolist()], int)
            rows[own[kept >= 0]] = earlier[kept[kept >= 0]]
            if len(changed := own[kept < 0]):
                rows[changed] = _forecast(lives, changed, teachers)
            rows["digest"][own] = digests
    for name in _PLACE:
        rows[name] = lives.last[name]
    return rows.compress(lives.last["running"])


def _classes(lives: MeasuredLives, like: LikeParts) -> Iterator[tuple[Integers, Integers]]:
    """Running lives that share a model of wear, and the lives that it is learned from."""
    running = np.flatnonzero(like.members & lives.last["running"])
    apart = np.isin(running, like.teachers) & (len(like.teachers) <= _FEW_TEACHERS)
    yield running[~apart], like.teachers
    for life in running[apart]:
        yield np.array([life]), like.teachers[like.teachers != life]


def _forecast(lives: MeasuredLives, own: Integers, teachers: Integers) -> Rows:
    model = learn_wear(lives.paths(teachers), exponent=lives.exponent)
    made = forecast_wear(model, lives.paths(own), confidence=CONFIDENCE)
    left = np.array([(each.residual_life, each.lower, each.upper) for each in made], float)
    rows = FORECASTS.new(len(own))
    rows["limit_at"], rows["lower_at"], rows["upper_at"] = left.T + lives.last["at"][own]
    rows["learned_from"], rows["exponent"] = model.path_count, model.curve.exponent
    return rows


def _trials(lives: MeasuredLives) -> Rows:
    groups = [(like, lives.paths(like.teachers)) for like in lives.like_parts()]
    level = level_to_test([path for _, paths in groups for path in paths])
    pieces = []
    for like, paths in groups:
        record = backtest(
            [path.to_level(level) for path in paths],
            exponent=lives.exponent,
            confidence=CONFIDENCE,
            folds=_folds(len(paths)),
        )
        tested = like.teachers[record.path]
        rows = TRIALS.new(len(tested))
        for name in (*_PLACE, "model", "depot"):
            rows[name] = lives.last[name][tested]
        for name in ("age", "forecast", "lower", "upper", "textbook"):
            rows[name] = getattr(record, name)
        rows["level"], rows["true_life"] = level, record.life
        pieces.append(rows.compress(like.members[tested]))
    return joined(TRIALS, pieces)


def _folds(teachers: int) -> int | None:
    """Into how many groups the tested lives are dealt, to be left out in turn. None: one life at a time."""
    if teachers <= _FEW_TEACHERS:
        return None
    return 5 if teachers < _MANY_TEACHERS else 2
