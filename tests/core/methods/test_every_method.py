"""What holds for every registered method. Select one with `-k NAME`."""

import doctest
import inspect
import json
import random
import re

import numpy as np
import pytest

import reliability_core
from reliability_core.catalogue import InputError, all_methods
from tests.methods import CASES, EXTREMES, NEVER_VALID, assert_agrees, places, replaced, spoiled
from tests.shared import third_party

METHODS = all_methods()
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["method"])
def test_worked_case_gives_its_whole_result(case):
    actual = METHODS[case["method"]].report(case["inputs"]).result.as_json()
    assert set(actual) == set(case["expected"])
    for name, expected in case["expected"].items():
        assert_agrees(actual[name], expected, case["rtol"], name)


@pytest.mark.parametrize("name", [name for name, each in METHODS.items() if each.subject == "field_data"])
def test_field_data_cases_agree_with_r(name):
    for case in json.loads(third_party("cases/field_data.json").read_text()):
        if case["method"] == name:
            actual = METHODS[name].report(case["inputs"]).result.as_json()
            for key, expected in case["expected"].items():
                assert_agrees(actual[key], expected, case["rtol"], f"{case['source']}: {key}")


@every_method
def test_examples_give_words_and_charts(method):
    assert method.examples
    for example in method.examples:
        report = method.report(json.loads(json.dumps(example.inputs)))
        assert report.words.endswith(".")
        assert report.charts
        assert getattr(reliability_core, method.name)(**example.inputs) == report.result
        for chart in report.charts:
            drawn = json.loads(json.dumps(chart.as_json(), allow_nan=False))
            for series in drawn.get("series", []):
                assert len(series["x"]) == len(series["y"]), (chart.title, series["name"])


@every_method
def test_arrays_and_spelled_out_defaults_give_the_same_frozen_result(method):
    parameters = inspect.signature(method.function).parameters.values()
    defaults = {each.name: each.default for each in parameters if each.default is not each.empty}
    for example in method.examples:
        arrays = {name: np.array(value) for name, value in example.inputs.items() if isinstance(value, list)}
        result = method.function(**defaults | example.inputs | arrays)
        assert result == method.run(example.inputs)
        assert not any(isinstance(value, list | dict) for value in vars(result).values())
        assert not any(each.flags.writeable for each in vars(result).values() if isinstance(each, np.ndarray))


def test_an_input_that_the_option_has_no_need_of_is_ignored_with_a_caveat():
    plate = {"stress_mpa": 100, "crack_mm": 10}
    plain, wide = (METHODS["stress_intensity"].run(plate | more) for more in ({}, {"width_mm": 5}))
    assert wide.as_json() == plain.as_json()
    assert [caveat.code for caveat in wide.caveats] == ["unused_input"]


@every_method
def test_docstring_has_a_source_and_a_true_example(method):
    assert "Source" in method.doc
    test = doctest.DocTestParser().get_doctest(method.doc, {method.name: method.function}, "", None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted
    assert not outcome.failed


@every_method
def test_schemas_describe_the_examples(method):
    jsonschema = pytest.importorskip("jsonschema_rs")
    for example in method.examples:
        jsonschema.validate(method.input_schema(), example.inputs)
        jsonschema.validate(method.output_schema(), method.run(example.inputs).as_json())


@every_method
def test_wrong_value_is_refused_by_name(method):
    for example in method.examples:
        for path in places(example.inputs):
            for value in NEVER_VALID:
                with pytest.raises(InputError) as refusal:
                    method.run(replaced(example.inputs, path, value))
                assert refusal.value.key == path[0]


@every_method
def test_extreme_input_gives_a_finite_result_or_a_refusal(method):
    chance = random.Random(method.name)
    for _ in range(80):
        inputs = spoiled(method, chance, [*EXTREMES, [], True])
        try:
            report = method.report(inputs)
        except InputError:
            continue
        except Exception as error:
            raise AssertionError(f"{method.name} fails on {inputs}") from error
        assert json.dumps(report.result.as_json(), allow_nan=False)
        assert not re.search(r"\b(nan|inf)\b", report.words), inputs


def test_a_sentence_names_no_infinity_where_a_finite_output_is_scaled():
    inputs = {"slope": 9, "offset": 39, "fuel_g_per_s": 6e5, "iron_mg_per_um": 1e-300}
    assert "over 1e+308 µm" in METHODS["oil_iron_wear"].report(inputs).words
