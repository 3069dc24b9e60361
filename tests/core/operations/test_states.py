import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliability_core.operations.arrays import overlap_by_bin
from reliability_core.operations.readiness import StateHours, coefficients, downtime_mostly_known
from reliability_core.operations.states import State, timeline

intervals = st.lists(
    st.tuples(st.integers(0, 60), st.integers(0, 30) | st.just(np.inf), st.integers(0, 4)), max_size=12
)


def resolve(records, since=5):
    starts, lengths, states = np.array(records, float).reshape(-1, 3).T
    return timeline(starts, starts + lengths, states.astype(int), since)


@given(intervals)
def test_seconds_match_a_count_second_by_second(records):
    counted = np.zeros(len(State))
    for second in range(5, 100):
        applying = [state for start, length, state in records if start <= second < start + length]
        counted[min(applying, default=State.ON_LINE)] += 1
    off_line = resolve(records).seconds_until(np.array([100.0]))[0]
    assert off_line.tolist() == counted[:-1].tolist()
    hours = StateHours.from_seconds(off_line, 95)
    five = hours.on_line + hours.organisational + hours.org_technical + hours.maintenance + hours.repair
    assert five == pytest.approx(hours.listed)


@given(intervals, st.randoms())
def test_the_order_of_records_changes_nothing(records, random):
    first, second = resolve(records), resolve(random.sample(records, len(records)))
    assert (first.edges.tolist(), first.states.tolist()) == (second.edges.tolist(), second.states.tolist())


def test_overlapping_repairs_give_their_time_to_the_one_that_began_first():
    resolved = resolve([(20, 30, State.REPAIR), (10, 20, State.REPAIR)], since=0)
    assert resolved.edges.tolist() == [0, 10, 30, 50]
    assert resolved.causes.tolist() == [-1, 1, 0, -1]


def test_coefficients_follow_their_definitions():
    off_line = np.array([[10.0, 5, 3, 1, 1]])
    found = coefficients(off_line, np.array([100.0]), trusted=np.array([True]), idle_recorded=True)
    assert np.concatenate(list(vars(found).values())) == pytest.approx([0.82, 0.80, 82 / 92, 82 / 97])


def test_exactly_80_percent_of_known_downtime_is_enough():
    assert downtime_mostly_known(np.array([5, 0, 9]), np.array([1, 0, 2])).tolist() == [True, True, False]


@given(st.lists(st.tuples(st.integers(-10, 60), st.integers(0, 40)), max_size=8))
def test_overlap_by_bin_matches_clipping_each_interval(pairs):
    starts, lengths = np.array(pairs, float).reshape(-1, 2).T
    edges = np.array([0.0, 7, 20, 21, 50])
    clipped = np.clip(edges[:, None], starts, starts + lengths).sum(axis=1)
    assert overlap_by_bin(starts, starts + lengths, edges) == pytest.approx(np.diff(clipped))
