"""Computes the forecasts and the backtest of each parameter whose measurements have changed."""

import logging
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fleet.features.wear.forecasting import stored
from fleet.features.wear.forecasting.paths import (
    MeasuredLives,
    SimilarParts,
    is_mostly_unplaced,
    mixed,
    place_keys,
)
from fleet.features.wear.forecasting.stored import BACKTESTS, FORECASTS
from fleet.features.wear.layers import WEAR
from fleet.features.wear.models import Parameter
from fleet.features.wear.points import running_lives
from fleet.platform.background.processes import Map
from fleet.platform.locks import named_lock
from fleet.results.layers import Layer, Rows, joined
from reliability_core.forecasting.backtest import backtest, level_to_test
from reliability_core.forecasting.learning import learn_wear
from reliability_core.forecasting.predicting import forecast_wear
from reliability_core.operations.arrays import Flags, Integers

logger = logging.getLogger(__name__)

CONFIDENCE = 0.8
_FEW_TRAINING_LIVES = 12  # up to so many, a part in its own training set would get too narrow an interval
_MANY_TRAINING_LIVES = 100  # from so many, training on half of them is nearly as good as on all
_PLACE = ("vehicle", "position", "life")


def update_forecasts(share: Map = map, *, wait: bool = True) -> None:
    _update(FORECASTS, _forecasts, share, wait=wait)


def update_backtests(share: Map = map, *, wait: bool = True) -> None:
    _update(BACKTESTS, _backtest, share, wait=wait)


def _update(kind: Layer, compute: Callable[[Parameter], Rows], share: Map, *, wait: bool) -> None:
    with named_lock(f"wear-{kind.name}", wait=wait) as acquired:
        if not acquired:
            return
        stored.drop_unmeasured()
        # Stamps before measurements: what changes in between leaves the result lagging, to be done again.
        stamps = stored.lagging(kind)
        parameters = list(Parameter.objects.filter(pk__in=stamps))
        results = share(partial(_attempt, kind, compute), parameters)
        for parameter, rows in zip(parameters, results, strict=True):
            stored.write(kind, parameter.pk, stamps[parameter.pk], rows)


def _attempt(kind: Layer, compute: Callable[[Parameter], Rows], parameter: Parameter) -> Rows:
    try:
        with np.errstate(all="ignore"):
            return compute(parameter)
    except (ArithmeticError, ValueError):  # its parts fall back on the textbook, and the others go on
        logger.exception("The %s of parameter %s could not be computed", kind.name, parameter.pk)
        return kind.new(0)


def _forecasts(parameter: Parameter) -> Rows:
    earlier = stored.read(FORECASTS, [parameter.pk]).get(parameter.pk, FORECASTS.new(0))
    lives = MeasuredLives(parameter)
    pieces = [_forecasts_of(lives, lives.last["running"], earlier.compress(~earlier["by_days"]))]
    running = running_lives([parameter]).get(parameter.pk, WEAR.new(0))
    if len(unplaced := running.compress(running["without_distance"] > 0)):
        lives = MeasuredLives(parameter, by_days=True)
        wanted = lives.last["running"] & np.isin(place_keys(lives.last), place_keys(unplaced))
        pieces.append(_forecasts_of(lives, wanted, earlier.compress(earlier["by_days"])))
        pieces[-1]["by_days"] = True
    return joined(FORECASTS, pieces)


def _forecasts_of(lives: MeasuredLives, wanted: Flags, earlier: Rows) -> Rows:
    """An earlier forecast is kept if neither its path nor those that it learned from have changed."""
    if not wanted.any():
        return FORECASTS.new(0)
    parameter = lives.parameter
    known = dict(zip(earlier["digest"].tolist(), range(len(earlier)), strict=True))
    settings = np.array([stored.METHOD_VERSION, parameter.nominal, parameter.limit, lives.exponent], float)
    rows = FORECASTS.new(len(lives.last))
    for similar in lives.similar_parts():
        for own, training in _classes(wanted, similar):
            inputs = np.append(lives.digests[training].sum(), settings.view(np.uint64))
            digests = mixed(lives.digests[own], np.repeat(mixed(*inputs[:, None]), len(own)))
            kept = np.array([known.get(digest, -1) for digest in digests.tolist()], int)
            rows[own[kept >= 0]] = earlier[kept[kept >= 0]]
            if len(changed := own[kept < 0]):
                rows[changed] = _forecast(lives, changed, training)
            rows["digest"][own] = digests
    for name in _PLACE:
        rows[name] = lives.last[name]
    return rows.compress(wanted)


def _classes(wanted: Flags, similar: SimilarParts) -> Iterator[tuple[Integers, Integers]]:
    """Running lives that share a model of wear, and the lives that it is learned from."""
    running = np.flatnonzero(similar.members & wanted)
    apart = np.isin(running, similar.training) & (len(similar.training) <= _FEW_TRAINING_LIVES)
    yield running[~apart], similar.training
    for life in running[apart]:
        yield np.array([life]), similar.training[similar.training != life]


def _forecast(lives: MeasuredLives, own: Integers, training: Integers) -> Rows:
    model = learn_wear(lives.paths(training), exponent=lives.exponent)
    made = forecast_wear(model, lives.paths(own), confidence=CONFIDENCE)
    left = np.array([(each.residual_life, each.lower, each.upper) for each in made], float)
    rows = FORECASTS.new(len(own))
    rows["limit_at"], rows["lower_at"], rows["upper_at"] = left.T + lives.last["at"][own]
    rows["learned_from"], rows["exponent"] = model.path_count, model.curve.exponent
    return rows


def _backtest(parameter: Parameter) -> Rows:
    by_days = is_mostly_unplaced(parameter)
    lives = MeasuredLives(parameter, by_days=by_days)
    if not len(lives.last):
        return BACKTESTS.new(0)
    groups = [(similar, lives.paths(similar.training)) for similar in lives.similar_parts()]
    level = level_to_test([path for _, paths in groups for path in paths])
    pieces = []
    for similar, paths in groups:
        result = backtest(
            [path.to_level(level) for path in paths],
            exponent=lives.exponent,
            confidence=CONFIDENCE,
            folds=_folds(len(paths)),
        )
        tested = similar.training[result.path]
        rows = BACKTESTS.new(len(tested))
        for name in (*_PLACE, "model", "depot"):
            rows[name] = lives.last[name][tested]
        for name in ("age", "forecast", "lower", "upper", "textbook"):
            rows[name] = getattr(result, name)
        rows["level"], rows["true_life"], rows["by_days"] = level, result.life, by_days
        pieces.append(rows.compress(similar.members[tested]))
    return joined(BACKTESTS, pieces)


def _folds(life_count: int) -> int | None:
    """The number of cross-validation folds. None: leave one out."""
    if life_count <= _FEW_TRAINING_LIVES:
        return None
    return 5 if life_count < _MANY_TRAINING_LIVES else 2
