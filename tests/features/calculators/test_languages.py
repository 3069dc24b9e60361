"""The calculators in a language with a decimal comma."""

import pytest
from django.utils import translation

from fleet.features.calculators.forms.form import MethodForm
from tests.features.calculators.test_forms import METHODS, errors, fields_of, submit


@pytest.fixture
def ukrainian():
    with translation.override("uk"):
        yield


def test_every_example_is_read_as_its_form_shows_it(ukrainian):
    for method in METHODS.values():
        for example in method.examples:
            form = MethodForm.posted(method, fields_of(MethodForm.filled(method, example.inputs)), {})
            assert form.calculate().result == method.run(example.inputs), example.title
    shown = fields_of(MethodForm.filled(METHODS["kaplan_meier"], {"failures": [1.234, 20.0]}))
    assert shown["failures"] == "1,234\n20"


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("1,234", [1.234]),
        ("1,234\n2.345\n12 000,5", [1.234, 2.345, 12000.5]),
        ("1,5 2,5 30", [1.5, 2.5, 30]),
        ("1,5, 2,5", [1.5, 2.5]),
        ("12 500; 15 500,5", [12500, 15500.5]),
        ("12\xa0500 15\xa0500", [12500, 15500]),
        ("12 000", [12000]),
        ("1,5e-3", [0.0015]),
        ("1,234.5\n2,345", [1234.5, 2345]),
        ("Напрацювання;Відмова\n1,125;1\n7;0\n2,250;так", [1.125, 2.25]),
    ],
)
def test_a_list_takes_decimal_commas_and_spaced_thousands(ukrainian, typed, read):
    assert submit("kaplan_meier", failures=typed).inputs["failures"] == read


@pytest.mark.parametrize("typed", ["120 160", "12 000 15 000", "1,5,2,5"])
def test_a_list_that_can_be_read_in_two_ways_is_refused_and_kept(ukrainian, typed):
    form = submit("kaplan_meier", failures=typed)
    assert typed in errors(form)["failures"]
    assert fields_of(form)["failures"] == typed


def test_a_download_reads_the_form_in_its_language_and_answers_in_english(person):
    client, typed = person(), {"failures": "1,125; 12 500"}
    page = client.get("/methods/kaplan_meier/", headers={"Accept-Language": "uk"}).text
    assert 'name="typed-in" value="uk"' in page
    file = client.post("/methods/kaplan_meier/?export=table-1", typed | {"typed-in": "uk"}).content.decode()
    assert [float(line.partition(",")[0]) for line in file.splitlines()[1:]] == [1.125, 12500]
    assert "Reliability" in file
