import io
import json
import random
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fleet.features.calculators.forms.form import Group, MethodForm
from fleet.features.calculators.views.results import report_components, shown
from fleet.platform.models.settings import FleetSettings
from fleet.platform.spreadsheets import write_xlsx
from reliability_core.catalogue import all_methods
from tests.methods import CASES, EXTREMES, NEVER_VALID, spoiled

METHODS = all_methods()
FIT_URL = "/methods/fit_life/"


def fields_of(form):
    """What a browser would post."""
    controls = list(form.root.walk())
    records = {each.path: "" for group in controls if isinstance(group, Group) for each in group.sections}
    return records | {box.path: box.text for control in controls for box in control.boxes()}


def submit(name, files=None, **fields):
    form = MethodForm.posted(METHODS[name], fields, files or {})
    form.calculate()
    return form


def errors(form):
    return {box.path: message for box, message in form.errors}


def test_every_worked_case_and_example_can_be_entered_in_its_form():
    examples = [
        {"method": name, "inputs": example.inputs, "source": example.title}
        for name, method in METHODS.items()
        for example in method.examples
    ]
    for case in CASES + examples:
        method = METHODS[case["method"]]
        form = MethodForm.posted(method, fields_of(MethodForm.filled(method, case["inputs"])), {})
        report = form.calculate()
        assert form.errors == [], case["source"]
        assert report.result == method.run(case["inputs"]), case["source"]
        assert report_components(form, report, in_miles=False)


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("10, 20, 30", [10, 20, 30]),
        ("10,20,30", [10, 20, 30]),
        ("100 200 300", [100, 200, 300]),
        ("1,5; 2,25", [1.5, 2.25]),
        ("1,5\r\n2,250\r\n\r\n", [1.5, 2.25]),
        ("12 500\n13\xa0000", [12500, 13000]),
        ("1,200.5\n1,300", [1200.5, 1300]),
        ("4\t5\t6", [4, 5, 6]),
    ],
)
def test_a_list_is_read_as_people_write_it(typed, values):
    assert submit("life_law", law="exponential", rate="1", times=typed).inputs["times"] == values


@pytest.mark.parametrize(
    ("fields", "path", "words"),
    [
        ({"failures": "3\nfive\n9"}, "failures", "Row 2"),
        ({"failures": "l2\n5\n9"}, "failures", "Row 1"),
        ({"failures": "3\n\n9"}, "failures", "Row 2: Is empty"),
        ({"failures": "3\n5\n-9"}, "failures", "Row 3: Must be greater than 0"),
        ({"failures": "3\nnan"}, "failures", "finite"),
        ({"failures": "1,200\n1,300"}, "failures", "two ways"),
        ({"failures": "1\t2\t3\n4\t5\t6"}, "failures", "3 columns"),
        ({"failures": "1\n" * 250_001}, "failures", "at most"),
        ({"failure_entries": "1"}, "failure_entries", "to match “Age at failure”"),
        ({"intervals.0": "1\n2", "intervals.1": "3"}, "intervals.1", "Row 2: Is empty"),
        ({"intervals.0": "1\n5", "intervals.1": "3\n4"}, "intervals.0", "Row 2: The first age"),
        ({"confidence": "90"}, "confidence", "less than 1"),
        ({"law": "cauchy"}, "law", "options"),
    ],
)
def test_bad_input_is_shown_at_its_field(fields, path, words):
    assert words in errors(submit("fit_life", **{"failures": "3\n5\n9"} | fields))[path]


def test_a_fraction_may_be_typed_as_a_percentage():
    assert submit("fit_life", failures="3 5", confidence="80 %").inputs["confidence"] == 0.8


def test_inputs_of_another_option_are_not_sent_and_those_of_the_chosen_one_are_required():
    assert "mean" not in submit("sample_size_plan", known="nothing", mean="5").inputs
    assert set(errors(submit("sample_size_plan", known="moments"))) == {"mean", "std"}


@pytest.mark.parametrize(
    "pasted", ["5\t1\n9\t0", "Age\tSince\n5\t1\n9\t0", "Entry age\tfailures\n1\t5\n0\t9"]
)
def test_a_pasted_block_spreads_over_the_columns(pasted):
    inputs = submit("kaplan_meier", failures=pasted).inputs
    assert inputs == {"failures": [5, 9], "failure_entries": [1, 0]}


def workbook(header, rows):
    file = io.BytesIO()
    write_xlsx(file, header, rows)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        b"age,entry\n5.5,1\n9,0\n",
        "вік;з\r\n5,5;1\r\n9;0".encode("cp1251"),
        workbook(["a", "b"], [[5.5, 1], [9, 0]]),
    ],
    ids=["csv", "semicolons", "xlsx"],
)
def test_an_uploaded_file_replaces_the_table(content):
    form = submit("kaplan_meier", {"file:failures": SimpleUploadedFile("lives", content)}, failures="1")
    assert form.inputs == {"failures": [5.5, 9], "failure_entries": [1, 0]}


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04broken", bytes(range(256))], ids=["empty", "zip", "binary"]
)
def test_a_file_that_is_no_table_is_refused_at_its_table(content):
    assert "failures" in errors(submit("kaplan_meier", {"file:failures": SimpleUploadedFile("x", content)}))


def test_rows_of_one_name_make_one_unit_and_a_fault_is_shown_in_its_row():
    form = submit("recurrent_events", units="Bus A\t\t90\t10\nBus B\t5\t50\t\nBus A\t\t\t95")
    assert form.inputs["units"] == [{"end": 90, "events": [10, 95]}, {"start": 5, "end": 50, "events": []}]
    assert errors(form)["units.events"].startswith("Row 3")


@pytest.mark.parametrize(("value", "text"), [(0.9999992, "0.9999992"), (1234567.8, "1,234,568"), (1.0, "1")])
def test_numbers_keep_the_digits_that_matter(value, text):
    assert shown(value) == text


def test_a_method_is_found_by_words_of_its_question(person):
    found = person("viewer").get("/methods/", {"q": "still-running parts?"})
    assert FIT_URL in found.text
    assert "/methods/failure_flow/" not in found.text


def test_another_page_can_open_a_form_filled(person):
    client, inputs = person("viewer"), {"law": "exponential", "failures": [100, 300], "suspensions": [400]}
    for reply in (
        client.get(FIT_URL, {"inputs": json.dumps(inputs)}),
        client.post(FIT_URL, {"inputs": json.dumps(inputs)}),
    ):
        assert "the mean life is 400" in reply.text
        assert "100\n300</textarea>" in reply.text
    assert client.get(FIT_URL, {"inputs": "[1"}).status_code == 400


def test_a_refused_form_is_a_400_that_keeps_what_was_typed(person):
    reply = person("viewer").post(FIT_URL, {"failures": "3\n<b>"})
    assert reply.status_code == 400
    assert "3\n&lt;b&gt;</textarea>" in reply.text


def test_a_result_table_downloads_unrounded(person):
    reply = person("viewer").post("/methods/kaplan_meier/?export=table-1", {"failures": "1 2 3"})
    assert reply.text.splitlines()[1].startswith("1.0,0.66666666")


def test_every_page_opens_and_shows_no_km_to_a_fleet_in_miles(person):
    client = person("viewer")
    FleetSettings.objects.update(distance_unit="miles")
    addresses = [reverse("method-list")]
    for name in METHODS:
        addresses += [f"/methods/{name}/?example=1", f"/methods/{name}/reference/"]
    for address in addresses:
        reply = client.get(address)
        assert reply.status_code == 200
        assert not re.findall(r".{20}\bkm\b", reply.text), address


def test_spoiled_input_never_breaks_a_page(person):
    client = person("viewer")
    for name, method in METHODS.items():
        chance = random.Random(f"page {name}")
        for values in (EXTREMES, [*NEVER_VALID, [], [[]], {}, True, "\0", "\ud800", "1,2;\t3\n"]):
            inputs = spoiled(method, chance, values)
            opened = client.post(f"/methods/{name}/", {"inputs": json.dumps(inputs)})
            assert opened.status_code in (200, 400), (name, inputs)
            posted = MethodForm.posted(method, fields_of(MethodForm.filled(method, inputs)), {})
            assert bool(posted.calculate()) != bool(posted.errors), (name, inputs)
