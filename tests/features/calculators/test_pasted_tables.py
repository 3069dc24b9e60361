"""A pasted or uploaded table goes to the inputs that its headings and values name."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.features.calculators.test_forms import errors, submit

LIVES = {"failures": [100, 300], "suspensions": [200]}


@pytest.mark.parametrize("box", ["failures", "suspensions"])
@pytest.mark.parametrize(
    "table",
    [
        "Age, Failed (1/0)\n100, 1\n200, 0\n300, 1",
        "Age,Failed (1/0)\n100,1\n200,0\n300,1",
        "Age\tCensored\n100\t0\n200\t1\n300\t0",
        "Failed?;Hours\nyes;100\nno;200\nyes;300",
        "Unit\tAge\tStatus (0 = failed)\n7\t100\t0\n8\t200\t1\n9\t300\t0",
        "Напрацювання без відмови\tНапрацювання до відмови\n200\t100\n\t300",
        "Наработка;Без отказа\n100;нет\n200;да\n300;нет",
        "100\tF\n200\tS\n300\tF",
        "Suspensions\tFailures\n200\t100\n\t300",
    ],
)
def test_one_table_gives_failures_and_suspensions(table, box):
    assert submit("kaplan_meier", **{box: table}).inputs == LIVES
    upload = {f"file:{box}": SimpleUploadedFile("lives.csv", table.encode())}
    assert submit("kaplan_meier", upload, failures="1", suspensions="2").inputs == LIVES


def test_entry_ages_follow_their_units():
    inputs = submit("kaplan_meier", failures="Entry age\tAge\tEvent\n5\t100\t1\n7\t200\t0").inputs
    assert inputs == {
        "failures": [100],
        "failure_entries": [5],
        "suspensions": [200],
        "suspension_entries": [7],
    }


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("100\t1\n200\t0\n300\t1", "may say which units failed"),
        ("Age\tStatus\n100\t1\n200\t0", "may say which units failed"),
        ("Age\tFailed\n100\t1\n200\t\n300\t0", "Row 2"),
        ("Age\tFailed\n100\t1\n200\t2\n300\t0", "Row 2"),
        ("Age\tCount\n100\t3\n200\t2", "count units"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(table, cause):
    assert cause in errors(submit("kaplan_meier", failures=table))["failures"]


def test_a_heading_need_not_be_the_exact_label():
    form = submit("sn_curve_fit", stresses_mpa="Fatigue life N\tS\n1000\t300\n9000\t200")
    assert (form.inputs["stresses_mpa"], form.inputs["cycles"]) == ([300, 200], [1000, 9000])
