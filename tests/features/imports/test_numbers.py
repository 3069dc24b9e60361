import pytest

from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.errors import AmbiguityError
from fleet.features.imports.files.numbers import Quantity, mark_of_columns, parse_numbers
from fleet.features.imports.files.workbooks import NumberCell

MONEY = Quantity({}, money=True)
DISTANCE = Quantity({"km": 1.0, "mi": 1.609344})


def parse(cells, quantity=MONEY, **options):
    return parse_numbers(Column.of(cells), header="Cost", quantity=quantity, **options)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["9,99", "12"], [9.99, 12]),
        (["9,99", "1,234"], [9.99, 1.234]),
        (["9.99", "1,234"], [9.99, 1234]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1\xa0234,50 грн.", "12 000"], [1234.5, 12000]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1'234.50"], [1234.5]),
        (["0,125"], [0.125]),
        (["$1,200.00", "-$5", "($7.50)", "$-2", "3-", "−4"], [1200, -5, -7.5, -2, -3, -4]),
        (["USD 5", "1.339e+03", "１２", ".5", "7."], [5, 1339, 12, 0.5, 7]),
        (["", "n/a", "0"], [None, None, 0]),
        ([NumberCell("1.234"), "2,5"], [1.234, 2.5]),
    ],
)
def test_a_column_is_read_by_the_mark_that_its_cells_show(cells, values):
    parsed = parse(cells, delimiter=";")
    assert (parsed.values, parsed.faults) == (values, {})


@pytest.mark.parametrize(
    "cell",
    ["NaN", "inf", "-Infinity", "1e999", "#DIV/0!", "about 5", "1,2,3", "12 34", "--5", "5 kg", "9" * 400],
)
def test_what_is_not_a_finite_number_is_a_fault(cell):
    assert list(parse(["1", cell]).faults) == [1]


def test_a_decimal_comma_among_points_is_a_fault_and_never_999():
    parsed = parse(["1.5", "2.5", "3.5", "9,99"])
    assert parsed.values == [1.5, 2.5, 3.5, None]
    assert "decimal mark" in parsed.faults[3]


@pytest.mark.parametrize("cells", [["1,234", "12"], ["1.234"], ["1.5", "2,5"]])
def test_a_column_that_does_not_settle_its_mark_names_the_flag(cells):
    with pytest.raises(AmbiguityError) as raised:
        parse(cells, delimiter=";")
    assert raised.value.flags == ["--decimal point", "--decimal comma"]


def test_other_columns_settle_a_doubtful_one():
    others = [Column.of(["0,0", "2,5"]), Column.of(["01.02.2025"]), Column.of(["A1.5", "B"])]
    assert parse(["1,234"], delimiter=";", mark_of_file=lambda: mark_of_columns(others)).values == [1.234]


def test_a_second_currency_is_not_added_to_the_first():
    assert list(parse(["$1", "$2", "€3"]).faults) == [2]
    assert list(parse(["USD 1", "$2", "3 US$", "€4", "€5"]).faults) == [3, 4]
    assert list(parse(["USD 1", "USD 2", "CAD 3", "$4"]).faults) == [2, 3]
    assert parse(["€1", "2 EUR", "3"]).values == parse(["1 руб.", "2 ₽", "RUB 3"]).values == [1, 2, 3]


def test_a_unit_in_the_cell_outranks_that_of_the_column():
    assert parse(["10 km", "10 mi", "10"], DISTANCE, scale=1.609344).values == pytest.approx(
        [10, 16.09344, 16.09344]
    )


def test_hours_may_be_written_as_on_a_clock():
    assert parse(["1:30", "2.25"], Quantity({}, clock=True)).values == [1.5, 2.25]
