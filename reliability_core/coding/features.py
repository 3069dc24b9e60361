"""Readings as rows of a sparse matrix: character n-grams, and what the vocabulary made of the words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliability_core.coding.reading import Reading

Floats = NDArray[np.float64]


def _terms(reading: Reading) -> dict[str, float]:
    """A name with a colon is a feature as it stands; any other is a word, to be cut into n-grams."""
    main = reading.main
    terms = dict.fromkeys(reading.words, 0.6 if main.system else 1.0)
    terms.update(dict.fromkeys(reading.unknown, 0.8 if main.system else 1.0))
    terms.update({f"thing:{word}": 0.5 for name in reading.things for word in (name, *name.split())})
    terms.update({f"verb:{name}": 0.4 for name in reading.verbs})
    if main.head:
        terms[f"head:{main.head}"] = 0.8
        terms[f"system:{main.system}"] = 1.2 * main.confidence
        terms[f"component:{main.component or main.head}"] = 0.5
    if main.things:  # for fleets that code by where a part sits
        terms[f"outermost:{main.things[-1]}"] = 0.6
    return terms


def _features(term: str) -> list[str]:
    if ":" in term:
        return [term]
    word = f" {term[:30]} "
    return list(
        dict.fromkeys([word, *(word[i : i + n] for n in (3, 4, 5) for i in range(len(word) - n + 1))])
    )


def feature_names(readings: Sequence[Reading]) -> list[str]:
    terms = {term for reading in readings for term in _terms(reading)}
    return sorted({feature for term in terms for feature in _features(term)})


def feature_matrix(readings: Sequence[Reading], columns: dict[str, int]) -> tuple[Any, Floats]:
    """Rows of about unit length, and the share of each text's things and unknown words found in `columns`.

    Features outside `columns` count towards the length, so an unfamiliar text scores low everywhere.
    """
    from scipy.sparse import csr_matrix

    numbers: dict[str, int] = {}
    weights: list[float] = []
    indices: list[int] = []
    ends = [0]
    for reading in readings:
        terms = _terms(reading)
        length = math.hypot(*terms.values()) or 1
        weights += [weight / length for weight in terms.values()]
        indices += [numbers.setdefault(term, len(numbers)) for term in terms]
        ends.append(len(indices))
    texts = csr_matrix((weights, indices, ends), shape=(len(readings), len(numbers)))

    weights, indices, ends, seen = [], [], [0], {}
    for term in numbers:
        features = _features(term)
        found = [columns[feature] for feature in features if feature in columns]
        seen[term] = len(found) / len(features)
        weights += [len(features) ** -0.5] * len(found)
        indices += found
        ends.append(len(indices))
    matrix = texts @ csr_matrix((weights, indices, ends), shape=(len(numbers), len(columns)))

    familiarity = []
    for reading in readings:
        content = [*reading.unknown, *(f"thing:{name}" for name in reading.things)] or reading.words
        familiarity.append(sum(seen.get(term, 0) for term in content) / max(len(content), 1))
    return matrix, np.array(familiarity)
