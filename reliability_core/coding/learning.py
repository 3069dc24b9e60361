"""Learns a fleet's own systems from its examples.

Two opinions are multiplied. One translates the vocabulary's reading: what this fleet calls that system,
that head noun and that component, each estimate shrunk towards the one before. The other is a ridge
regression on character n-grams and the reading, which needs no vocabulary. Their weights are fitted on
examples that neither was trained on, which makes the product a calibrated probability.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reliability_core.coding.features import Floats, feature_matrix, feature_names
from reliability_core.coding.reading import CONFIDENT, Reading
from reliability_core.coding.systems import SYSTEMS

_FOLDS = 5
_MANY_LESSONS = 2000  # from here one fold calibrates, and the regression is solved by iteration
_RIDGE_PENALTY = 0.5
_PROMISED_PRECISION, _MARGIN = 0.9, 0.035  # of confident suggestions
_SURE_PRECISION = 0.99  # of the surer half, where the labels are right
_WANTED_SHARE = 0.89
_CUT_RANGE = (0.45, 0.85)
_BROAD_SYSTEMS = 9  # examples of this many built-in systems show how coarse the fleet's are
_SETTLED_EXAMPLES = 3
_UNREAD = ""
_SURE = "!"  # after a system: the examples that were read into it with confidence


class Lesson(NamedTuple):
    """Examples that read alike, and the share of each of the fleet's systems among them."""

    reading: Reading
    shares: Mapping[str, float]
    examples: int


def _levels(reading: Reading) -> list[str]:
    """Ever narrower classes of texts."""
    main = reading.main
    system = main.system or _UNREAD
    if not main.head:
        return [system] if reading.unknown else [system, f"|{','.join(sorted(set(reading.verbs)))}"]
    return [system, f"{system}|{main.head}", f"{system}|{main.head}|{','.join(sorted(main.things))}"]


class Translation:
    """The probability of each name, given the vocabulary's reading alone."""

    def __init__(
        self, counts: Mapping[str, Mapping[str, float]], names: list[str], own: Mapping[str, str]
    ) -> None:
        self._counts = counts
        self._columns = {name: index for index, name in enumerate(names)}
        sure = {each: counts[each + _SURE] for each in SYSTEMS if each + _SURE in counts}
        usual = {each: max(seen, key=seen.__getitem__) for each, seen in sure.items()}
        # A few examples under a system may only be misread, or wrongly labelled.
        settled = {each: name for each, name in usual.items() if sure[each][name] >= _SETTLED_EXAMPLES}
        # A fleet that puts several of our systems under one name has no use for the rest of ours.
        self._is_coarse = len(settled) >= _BROAD_SYSTEMS and len(set(settled.values())) <= 0.8 * len(settled)
        self._taught = set(settled)
        totals = {each: self._vector(counts.get(each, {})) for each in (*SYSTEMS, _UNREAD)}
        overall = np.sum(list(totals.values()), axis=0)
        self._anything = (overall + 1 / len(names)) / (overall.sum() + 1)
        self._by_system = {_UNREAD: self._shrunk(totals[_UNREAD], self._anything, 5)}
        taken = self._vector(dict.fromkeys(own.values(), 1))
        for system in SYSTEMS:
            seen = totals[system]
            prior = self._vector({own.get(system, system): 1})
            # An example under a name that belongs elsewhere may be a slip.
            elsewhere = ((2 * seen < overall) | (taken > 0)) & (prior == 0)
            if (seen * ~elsewhere).any():
                self._taught.add(system)
            if self._is_coarse and system not in own:
                prior, strength = 0.4 * prior + 0.6 * self._anything, 0.3
            else:
                seen = seen * np.where(elsewhere, 0.4, 1)
                strength = 0.1 if system in self._taught and system not in own else 2
            self._by_system[system] = self._shrunk(seen, prior, strength)

    def _vector(self, counts: Mapping[str, float]) -> Floats:
        vector = np.zeros(len(self._columns))
        for name, count in counts.items():
            vector[self._columns[name]] = count
        return vector

    @staticmethod
    def _shrunk(counts: Floats, prior: Floats, strength: float) -> Floats:
        return (counts + strength * prior) / (counts.sum() + strength)

    def applies_to(self, reading: Reading) -> bool:
        """Whether the examples say anything of such a text. If not, the vocabulary's answer stands."""
        system = reading.main.system
        return not system or self._is_coarse or system in self._taught

    def log_probabilities(self, readings: Sequence[Reading]) -> Floats:
        rows: dict[tuple[str, float], Floats] = {}
        keys = []
        for reading in readings:
            system, *narrower = levels = _levels(reading)
            keys.append(key := (levels[-1], reading.main.confidence))
            if key not in rows:
                trust = math.sqrt(reading.main.confidence) if system else 1
                row = trust * self._by_system[system] + (1 - trust) * self._anything
                for level in narrower:
                    if level in self._counts:
                        row = self._shrunk(self._vector(self._counts[level]), row, 3 * trust**4)
                rows[key] = np.log(row + 1e-3 / len(row))
        return np.array([rows[key] for key in keys])


@dataclass(frozen=True)
class SystemModel:
    """What was learned, as plain data."""

    names: list[str]  # those of the examples first, then every other name that may be suggested
    counts: dict[str, dict[str, float]]
    features: list[str]
    coefficients: Floats  # features by the names of the examples
    translation_weight: float
    regression_weight: float
    cut: float  # the probability that is reported as CONFIDENT


def _counts(lessons: Sequence[Lesson]) -> dict[str, dict[str, float]]:
    counts: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for lesson in lessons:
        levels = _levels(lesson.reading)
        if lesson.reading.main.confidence >= CONFIDENT:
            levels.append(levels[0] + _SURE)
        for level in levels:
            for name, share in lesson.shares.items():
                counts[level][name] += share * math.sqrt(lesson.examples)
    return {level: dict(names) for level, names in counts.items()}


def _regress(matrix: Any, targets: Floats, weights: Floats) -> Floats:
    from sklearn.linear_model import Ridge

    solver = "cholesky" if len(targets) < _MANY_LESSONS else "sparse_cg"
    # Without an intercept, a text unlike every example favours no name.
    ridge = Ridge(alpha=_RIDGE_PENALTY, fit_intercept=False, solver=solver, tol=0.01)
    return np.reshape(ridge.fit(matrix, targets, sample_weight=weights).coef_, (targets.shape[1], -1)).T


def _probabilities(translated: Floats, scores: Floats, weights: Sequence[float]) -> Floats:
    logits = weights[0] * translated
    logits[:, : scores.shape[1]] += weights[1] * scores
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def train(lessons: Sequence[Lesson], own: Mapping[str, str]) -> SystemModel:
    """`own` gives the fleet's name for each built-in system that it has a name for."""
    taught = list(Counter(name for lesson in lessons for name in lesson.shares))
    names = list(dict.fromkeys([*taught, *(own.get(system, system) for system in SYSTEMS)]))
    readings = [lesson.reading for lesson in lessons]
    features = feature_names(readings)
    matrix, _ = feature_matrix(readings, {name: index for index, name in enumerate(features)})
    targets = np.array([[lesson.shares.get(name, 0.0) for name in taught] for lesson in lessons])
    weights = np.sqrt([lesson.examples for lesson in lessons])

    blend = (1.0, 4 * len(lessons) / (len(lessons) + 50))
    cut = CONFIDENT
    if len(lessons) >= 4 * _FOLDS:
        folds = np.random.default_rng(0).permutation(len(lessons)) % _FOLDS
        held, translated, scores, applies = [], [], [], []
        for fold in range(_FOLDS if len(lessons) < _MANY_LESSONS else 1):
            test, rest = np.flatnonzero(folds == fold), np.flatnonzero(folds != fold)
            translation = Translation(_counts([lessons[index] for index in rest.tolist()]), names, own)
            held.append(test)
            applies += [translation.applies_to(readings[index]) for index in test.tolist()]
            translated.append(translation.log_probabilities([readings[index] for index in test.tolist()]))
            scores.append(matrix[test] @ _regress(matrix[rest], targets[rest], weights[rest]))
        if sum(applies) >= _FOLDS:
            order = np.concatenate(held)[applies]
            opinions = np.vstack(translated)[applies], np.vstack(scores)[applies]
            blend, cut = _calibrate(*opinions, targets[order], weights[order], blend)
    coefficients = _regress(matrix, targets, weights).round(4)  # it compresses well
    return SystemModel(names, _counts(lessons), features, coefficients, *blend, cut)


def _calibrate(
    translated: Floats, scores: Floats, targets: Floats, weights: Floats, usual: tuple[float, float]
) -> tuple[tuple[float, float], float]:
    """The likeliest weights of the two opinions, and the lowest probability that keeps the precision."""
    from scipy.optimize import minimize

    def loss(blend: Floats) -> float:
        chances = _probabilities(translated, scores, blend.tolist())[:, : targets.shape[1]]
        # The floor keeps a few wrong labels from flattening every probability.
        misfit = -weights @ (targets * np.log(chances + 0.01 / targets.shape[1])).sum(axis=1)
        return float(misfit + ((blend[0] - usual[0]) / 0.25) ** 2 / 2 + ((blend[1] - usual[1]) / 2) ** 2 / 2)

    first, second = minimize(loss, usual, method="L-BFGS-B", bounds=[(0.2, 2), (0, 20)]).x.tolist()
    chances = _probabilities(translated, scores, (first, second))
    best, top = chances.argmax(axis=1), chances.max(axis=1)
    right = np.pad(targets, ((0, 0), (0, chances.shape[1] - targets.shape[1])))[np.arange(len(best)), best]
    evidence = len(top) / (len(top) + 50)
    return (first, second), CONFIDENT + evidence * (_cut(top, right, weights) - CONFIDENT)


def _cut(probabilities: Floats, right: Floats, weights: Floats) -> float:
    """Keeps a margin over the promised precision, and spends it only to code the wanted share of jobs."""
    order = np.argsort(-probabilities)
    total = np.cumsum(weights[order])
    precision = np.cumsum((weights * right)[order]) / total
    # Where even the surer half disagrees with the labels, these are wrong as often. That lowers every
    # precision and every probability by the same factor, and caution gains nothing.
    sound_labels = min(1, precision[len(precision) // 2] / _SURE_PRECISION)
    with_margin = precision >= _PROMISED_PRECISION + _MARGIN
    needed = (precision >= sound_labels * _PROMISED_PRECISION) & (total <= _WANTED_SHARE * total[-1])
    lowest = probabilities[order][with_margin | needed].min(initial=1.0)
    return float(np.clip(lowest, sound_labels * _CUT_RANGE[0], _CUT_RANGE[1]))


class SystemPredictor:
    def __init__(self, model: SystemModel, own: Mapping[str, str]) -> None:
        self._model = model
        self._own = own
        self._columns = {name: index for index, name in enumerate(model.features)}
        self._coefficients = np.ascontiguousarray(model.coefficients)
        names = list(dict.fromkeys([*model.names, *own.values(), *SYSTEMS]))
        self._names = names
        self._translation = Translation(model.counts, names, own)

    def predict(self, readings: Sequence[Reading]) -> list[tuple[str | None, float]]:
        """The system of each reading, and the confidence in it."""
        model = self._model
        matrix, familiarity = feature_matrix(readings, self._columns)
        chances = _probabilities(
            self._translation.log_probabilities(readings),
            matrix @ self._coefficients,
            (model.translation_weight, model.regression_weight),
        )
        confidences = np.interp(chances.max(axis=1), (0, model.cut, 1), (0, CONFIDENT, 0.99))
        return [
            self._checked(reading, self._names[best], confidence, familiar)
            for reading, best, confidence, familiar in zip(
                readings,
                chances.argmax(axis=1).tolist(),
                confidences.tolist(),
                familiarity.tolist(),
                strict=True,
            )
        ]

    def _checked(
        self, reading: Reading, name: str, confidence: float, familiar: float
    ) -> tuple[str | None, float]:
        """Keeps the examples from speaking for a text that is unlike them all."""
        main = reading.main
        if main.system is None:
            confidence *= min(1, familiar / 0.65) ** 2
            return (name, confidence) if familiar >= 0.3 else (None, 0.0)
        if self._translation.applies_to(reading):
            return name, confidence
        return self._own.get(main.system, main.system), main.confidence
