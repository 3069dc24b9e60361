import pytest

from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.dates import join_date_and_time, order_of_columns, parse_dates
from fleet.features.imports.files.errors import AmbiguityError


def parse(cells, **options):
    return parse_dates(Column.of(cells), header="Date", **options)


def shown(cells, **options):
    return [value and f"{value.start.isoformat()} {value.span}" for value in parse(cells, **options).values]


@pytest.mark.parametrize(
    "cell",
    [
        *("2025-03-14", "2025/3/14", "2025.03.14", "20250314", "14/03/2025", "3/14/25", "14.03.2025 р."),
        *("14-Mar-25", "March 14th, 2025", "Fri, 14 Mar 2025", "2025 Mar 14", "14MAR2025", "45730"),
        *("14 березня 2025", "14 марта 2025 г."),
    ],
)
def test_a_date_alone_is_a_whole_day(cell):
    assert shown([cell]) == ["2025-03-14T00:00:00 day"]


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("2025-03-14 00:00", "2025-03-14T00:00:00"),
        ("2025 Mar 14 12:00:00 AM", "2025-03-14T00:00:00"),
        ("3/14/2025 12:30 pm", "2025-03-14T12:30:00"),
        ("14 Mar 2025, 5 p.m.", "2025-03-14T17:00:00"),
        ("14.03.2025 7:05", "2025-03-14T07:05:00"),
        ("2025-03-14 24:00", "2025-03-15T00:00:00"),
        ("2025-03-14T07:05+0530", "2025-03-14T07:05:00+05:30"),
        ("2025-03-14 07:05:01.5-05", "2025-03-14T07:05:01.500000-05:00"),
        ("2025-03-14 07:05 UTC", "2025-03-14T07:05:00+00:00"),
        ("20250314T070500Z", "2025-03-14T07:05:00+00:00"),
        ("14.03.2025 7.05", "2025-03-14T07:05:00"),
        ("14-MAR-25 07.05.09.000000 PM", "2025-03-14T19:05:09"),
        ("1741935900", "2025-03-14T07:05:00+00:00"),
        ("1741935900500", "2025-03-14T07:05:00.500000+00:00"),
        ("45730.75", "2025-03-14T18:00:00"),
    ],
)
def test_a_time_is_an_instant(cell, time):
    assert shown([cell]) == [f"{time} instant"]


@pytest.mark.parametrize("cell", ["2025-03", "03/2025", "Mar 2025", "Березень 2025"])
def test_a_month_alone_is_a_whole_month(cell):
    assert shown([cell]) == ["2025-03-01T00:00:00 month"]


def test_day_counts_are_dates_only_where_most_of_the_column_has_them():
    assert shown(["45730", "45731.5", "16.03.2025"]) == [
        "2025-03-14T00:00:00 day",
        "2025-03-15T12:00:00 instant",
        "2025-03-16T00:00:00 day",
    ]
    assert list(parse(["45730", "15.03.2025", "16.03.2025"]).faults) == [0]


def test_a_whole_day_count_among_times_is_midnight():
    assert shown(["45730", "45731.5", "45732.25"])[0] == "2025-03-14T00:00:00 instant"


def test_a_year_of_two_digits_is_spelt_out_in_the_report():
    assert parse(["25-03-14"]).notes == ['In "Date", "25-03-14" was read as 2014-03-25.']


def test_our_own_forms_mix_in_one_column():
    assert shown(["2025-03", "2025-03-01", "2025-03-01 00:00", "2025-03-01T00:00+02:00", ""]) == [
        "2025-03-01T00:00:00 month",
        "2025-03-01T00:00:00 day",
        "2025-03-01T00:00:00 instant",
        "2025-03-01T00:00:00+02:00 instant",
        None,
    ]


@pytest.mark.parametrize(
    "cell",
    [
        *("2025-02-30", "2025-13-01", "yesterday", "2025", "45730", "12:30", "0025-03-14", "14 Mar", "3/14"),
        *(
            "2025-03-14 25:00",
            "2025-03-14 13:00 pm",
            "2025-03 10:00",
            "2025-03-14 10:00 EST",
            "1-2/2025",
            "?",
        ),
    ],
)
def test_an_unreadable_date_is_a_fault(cell):
    assert list(parse(["2025-01-01", cell]).faults) == [1]


def test_one_cell_settles_the_order_of_the_whole_column():
    assert shown(["03/04/2025", "03/14/2025"])[0] == "2025-03-04T00:00:00 day"
    assert shown(["03/04/2025", "14/03/2025"])[0] == "2025-04-03T00:00:00 day"


@pytest.mark.parametrize("cells", [["03/04/2025", "05/06/2025"], ["13/01/2025", "01/13/2025"]])
def test_an_unsettled_order_names_the_flag(cells):
    with pytest.raises(AmbiguityError) as raised:
        parse(cells)
    assert raised.value.flags == ["--date-order dmy", "--date-order mdy"]


def test_a_stated_order_is_not_bent_for_one_cell():
    assert shown(["03/04/2025", "03/14/2025"], stated_order="dmy") == ["2025-04-03T00:00:00 day", None]


def test_another_column_settles_the_order():
    order = order_of_columns([Column.of(["03/14/2025"]), Column.of(["text"])])
    assert shown(["03/04/2025"], order_of_file=lambda: order) == ["2025-03-04T00:00:00 day"]


@pytest.mark.parametrize(
    ("date", "time"),
    [("2025-03-14", "6:00 PM"), ("2025-03-14 00:00:00", "1800"), ("2025-03-14", "0.75"), ("45730", "18:00")],
)
def test_a_time_column_joins_its_date(date, time):
    assert shown([join_date_and_time(date, time)]) == ["2025-03-14T18:00:00 instant"]
