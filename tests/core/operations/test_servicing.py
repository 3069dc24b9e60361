import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliability_core.operations.line import Line
from reliability_core.operations.servicing import (
    Interval,
    add_months,
    due_on_grid,
    time_reached,
    usual_duration,
)


def number(day):
    return float(np.datetime64(day).astype(int))


@pytest.mark.parametrize(
    ("done", "points"),
    [
        ([], [15]),
        ([14], [15, 30]),  # early
        ([23], [15, 30]),  # late
        ([29.5], [15, 45]),  # so late that the next point is within the margin
        ([50], [15, 60]),  # missed points are not owed
        ([15, 17], [15, 30, 30]),  # an extra service
    ],
)
def test_a_grid_stays_where_it_is(done, points):
    assert due_on_grid(Interval(15), 0, np.array(done, float), origin=0, margin=1).tolist() == points


def test_a_monthly_grid_returns_to_the_31st():
    origin = number("2024-01-31")
    done = np.array([number("2024-02-27"), number("2024-04-02")])
    points = due_on_grid(Interval(1, in_months=True), origin, done, origin=origin, margin=3)
    assert points.tolist() == [number(day) for day in ("2024-02-29", "2024-03-31", "2024-04-30")]
    assert add_months(number("2024-02-29"), 12) == number("2025-02-28")


@given(st.integers(-20_000, 40_000), st.integers(1, 24), st.integers(-50, 50))
def test_passed_is_the_inverse_of_after(origin, months, count):
    interval = Interval(months, in_months=True)
    assert interval.passed(origin, interval.after(origin, [count])) == pytest.approx([count])


def test_a_value_is_reached_when_the_meter_first_shows_it():
    line = Line(np.array([0.0, 10, 20, 30]), np.array([5.0, 105, 105, 205]))
    assert [time_reached(line, value) for value in (0, 55, 105, 155)] == [0, 5, 10, 25]
    assert math.isnan(time_reached(line, 206))


def test_the_usual_duration_is_that_of_jobs_which_lasted_as_long():
    durations = np.arange(1.0, 11)
    assert (usual_duration(durations, 0), usual_duration(durations, 5)) == (5.5, 8)
    assert math.isnan(usual_duration(durations, 6))
