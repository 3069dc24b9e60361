import csv

import numpy as np
import pytest

from reliability_core import InputError, kaplan_meier, recurrent_events
from tests.shared import third_party


def test_a_part_is_at_risk_only_after_its_entry():
    curve = kaplan_meier(
        failures=[2, 5, 8], failure_entries=[0, 2, 4], suspensions=[5, 9], suspension_entries=[0, 6]
    )
    assert curve.reliability == pytest.approx([1 / 2, 1 / 3, 1 / 6])
    assert curve.std_error[1] == pytest.approx(np.sqrt(1 / 2 + 1 / 6) / 3)


def test_a_curve_that_reaches_zero_before_later_entries_says_so():
    curve = kaplan_meier(failures=[2, 8], failure_entries=[1, 4], suspensions=[9], suspension_entries=[5])
    assert curve.reliability.tolist() == curve.std_error.tolist() == [0, 0]
    assert [caveat.code for caveat in curve.caveats] == ["conditional", "risk_set_emptied"]


def test_earth_movers_match_a_direct_calculation():
    units = {}
    with third_party("data/real/earth_movers/maintenance.csv").open() as file:
        for row in csv.DictReader(file):
            unit = units.setdefault(row["unit"], {"events": [], "costs": []})
            if row["event"] == "End":
                unit["end"] = float(row["hours"])
            else:
                unit["events"].append(float(row["hours"]))
                unit["costs"].append(float(row["cost"]))
    actions = [
        (age, cost, sum(other["end"] >= age for other in units.values()))
        for unit in units.values()
        for age, cost in zip(unit["events"], unit["costs"], strict=True)
    ]
    result = recurrent_events(units=list(units.values()))
    assert (len(actions), len(units)) == (550, 23)
    assert result.mcf == pytest.approx(
        [sum(1 / n for age, _, n in actions if age <= t) for t in result.times]
    )
    assert result.mean_cumulative_cost == pytest.approx(
        [sum(cost / n for age, cost, n in actions if age <= t) for t in result.times]
    )


@pytest.mark.parametrize("seed", range(20))
def test_robust_error_equals_the_table_of_units_by_ages(seed):
    chance = np.random.default_rng(seed)
    starts = chance.integers(0, 10, 7)
    ends = starts + chance.integers(1, 15, 7)
    events = [chance.integers(s + 1, e + 1, chance.integers(0, 6)) for s, e in zip(starts, ends, strict=True)]
    result = recurrent_events(
        units=[{"start": starts[i], "end": ends[i], "events": events[i]} for i in range(7)]
    )
    watched = (starts[:, None] < result.times) & (result.times <= ends[:, None])
    counts = np.array([(each[:, None] == result.times).sum(axis=0) for each in events])
    excess = np.cumsum(watched / watched.sum(0) * (counts - counts.sum(0) / watched.sum(0)), axis=1)
    assert result.mcf_std_error == pytest.approx(np.sqrt((excess**2).sum(axis=0)), rel=1e-9, abs=1e-12)


def test_identical_units_have_no_error():
    assert not recurrent_events(units=[{"events": [1, 2, 3, 5, 8], "end": 9}] * 7).mcf_std_error.any()


@pytest.mark.parametrize("unit", [{"events": [9, 9], "end": 9}, {"events": [11, 12], "start": 10, "end": 90}])
def test_a_power_law_without_a_maximum_is_left_out(unit):
    assert set(recurrent_events(units=[unit]).as_json()) == {"times", "mcf", "mcf_std_error", "laplace_z"}


@pytest.mark.parametrize(
    ("unit", "field"),
    [
        ({"events": [3, 12], "end": 9, "costs": [1, 1]}, "units[1].events[1]"),
        ({"events": [3], "start": 3, "end": 9, "costs": [1]}, "units[1].events[0]"),
        ({"events": [], "start": 9, "end": 9}, "units[1].start"),
        ({"events": [3], "end": 9, "costs": [1, 2]}, "units[1].costs"),
        ({"events": [3], "end": 9}, "units[1].costs"),
    ],
)
def test_a_unit_that_contradicts_itself_or_the_others_is_named(unit, field):
    with pytest.raises(InputError) as refusal:
        recurrent_events(units=[{"events": [1], "end": 5, "costs": [10]}, unit])
    assert refusal.value.field == field
