"""The worked cases of the methods, and ways to spoil their inputs."""

import copy
import json

import pytest

from tests.shared import DATA

CASES = [case for path in sorted((DATA / "cases").glob("*.json")) for case in json.loads(path.read_text())]
EXTREMES = [0, -1, 1, 2, 0.5, 1 - 1e-16, 5e-324, 1e-300, 1e-30, 1e-9, 10**9, 1e30, 1e300, 1.7e308, -1e300]
NEVER_VALID = [None, float("nan"), float("inf"), 10**400, {"unknown": 1}, [None], "x" * 1000]


def assert_agrees(actual, expected, rtol, name):
    if isinstance(expected, list):
        assert len(actual) == len(expected), name
        for index, (got, wanted) in enumerate(zip(actual, expected, strict=True)):
            assert_agrees(got, wanted, rtol, f"{name}[{index}]")
    elif expected is None or isinstance(expected, bool | str):
        assert (type(actual), actual) == (type(expected), expected), name
    else:
        assert actual == pytest.approx(expected, rel=rtol, abs=0 if expected else 1e-12), name


def places(value, path=()):
    """The path of every value inside the inputs, but only of the first and last entries of a list."""
    keys = value if isinstance(value, dict) else sorted({0, len(value) - 1}) if value else []
    for key in keys:
        yield (*path, key)
        if isinstance(value[key], dict | list):
            yield from places(value[key], (*path, key))


def replaced(inputs, path, value):
    changed = holder = copy.deepcopy(inputs)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return changed


def spoiled(method, chance, values):
    """One of the method's examples, with a few of its values replaced and perhaps a key missing."""
    inputs = chance.choice(method.examples).inputs
    for _ in range(chance.choice([1, 1, 2, 3])):
        inputs = replaced(inputs, chance.choice(list(places(inputs))), chance.choice(values))
    if chance.random() < 0.1:
        del inputs[chance.choice(list(inputs))]
    return inputs
