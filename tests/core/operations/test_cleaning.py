import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.cleaning import MeterChanges, Points, Rank, clean_meter
from reliability_core.operations.consistency import HOUR_METER, ODOMETER, Steps, heaviest_chain
from reliability_core.operations.line import Line, still_days


def clean(values, days=None, *, date_only=False, ranks=Rank.READING, counters=0, changes=(), rule=ODOMETER):
    count = len(values)
    times = (np.arange(count) if days is None else np.array(days)) * DAY_S
    columns = [np.broadcast_to(column, count) for column in (date_only, ranks, counters)]
    day, whole_day, old, new = np.array(changes, float).reshape(-1, 4).T
    return clean_meter(
        Points(times, np.array(values, float), *columns),
        MeterChanges(day * DAY_S, whole_day > 0, old, new),
        rule,
    )


def suspects(meter):
    return np.flatnonzero(~meter.good).tolist()


@pytest.mark.parametrize("typo", [0, 150, 2_000_000])
@pytest.mark.parametrize("place", [1, 4, 8])
def test_one_typo_condemns_nothing_else(typo, place):
    values = 50_000 + 200 * np.arange(10)
    values[place] = typo
    meter = clean(values)
    assert suspects(meter) == [place]
    assert meter.expected[place] == pytest.approx(50_000 + 200 * place)


def test_a_jump_far_beyond_the_usual_rate_is_suspect_even_at_a_possible_speed():
    assert suspects(clean([0, 100, 200, 300, 9000], [0, 1, 2, 3, 10])) == [4]


def test_a_tie_takes_the_least_distance():
    assert clean([1000, 1100, 1300, 1200]).line.values.tolist() == [1000, 1100, 1200]
    assert clean([1100, 1000, 1200, 1300]).line.values.tolist() == [1100, 1200, 1300]


def test_readings_outrank_jobs_and_a_person_outranks_both():
    values = [1000, 1400, 1450, 1300, 1500]
    assert suspects(
        clean(values, ranks=[Rank.READING, Rank.NOTED, Rank.NOTED, Rank.READING, Rank.READING])
    ) == [1, 2]
    assert suspects(
        clean(values, ranks=[Rank.READING, Rank.ACCEPTED, Rank.NOTED, Rank.READING, Rank.READING])
    ) == [3]


def test_a_date_only_point_fits_anywhere_in_its_day():
    meter = clean([100, 400, 250, 500], [0.25, 0.75, 0, 0], date_only=[False, False, True, True])
    assert meter.line.values.tolist() == [100, 250, 400, 500]
    assert (np.diff(meter.line.times) > 0).all()
    assert meter.line.at(meter.placed_at).tolist() == [100, 400, 250, 500]


def test_engine_hours_rise_by_at_most_the_elapsed_time():
    assert suspects(clean([0, 24, 48, 80], rule=HOUR_METER)) == [3]


def test_a_meter_change_gives_lifetime_distance_on_either_side_of_its_day():
    meter = clean([900, 990, 20, 120], [0, 1.2, 1.8, 3], changes=[(1, True, 1000, 0)])
    assert meter.line.values.tolist() == [900, 990, 1020, 1120]


def test_values_that_a_meter_change_puts_below_zero_are_suspect_however_many_agree():
    meter = clean([100, 200, 300, 400], changes=[(0, False, 100, 5000)])
    assert (suspects(meter), meter.line.values.tolist()) == ([1, 2, 3], [100])
    assert not len(clean([200, 300], [1, 2], changes=[(0, False, 100, 5000)]).line)


@pytest.mark.parametrize(("before", "after"), [(20, 5), (5, 20)])
def test_a_consistent_run_after_a_drop_is_proposed_as_a_meter_change(before, after):
    meter = clean([*(80_000 + 100 * np.arange(before)), *(10 + 100 * np.arange(after))])
    [drop] = meter.drops
    assert (drop.time, drop.old_value, drop.new_value) == (before * DAY_S, 80_000 + 100 * (before - 1), 10)


@pytest.mark.parametrize("fault", [[0, 0, 0, 0], [10, 20, 30, 40], [900_000, 900_100, 900_200, 900_300]])
def test_a_passing_fault_is_no_meter_change(fault):
    values = 80_000 + 100 * np.arange(20)
    values[8:12] = fault
    meter = clean(values)
    assert (suspects(meter), meter.drops) == ([8, 9, 10, 11], ())


def test_a_counter_with_its_own_zero_is_shifted_to_the_dashboard_and_never_outvotes_it():
    # The counter shows 500 on day 5, when the dashboard shows 50,000: the offset is 49,500.
    meter = clean([50_000, 0, 400, 600, 1500], [5, 0, 4, 6, 10], counters=[0, 7, 7, 7, 7])
    assert meter.good.all()
    assert meter.counts_from_new
    assert meter.line.values.tolist() == [49_500, 49_900, 50_000, 50_100, 51_000]


def test_between_dashboard_points_such_a_counter_only_says_when_the_distance_was_driven():
    meter = clean([1000, 2000, 0, 880, 1100], [0, 10, 0, 2, 10], counters=[0, 0, 7, 7, 7])
    assert meter.line.values.tolist() == [1000, 1800, 2000]


def test_such_a_counter_alone_gives_distance_but_no_lifetime():
    meter = clean([0, 300, 700], counters=7)
    assert (np.ptp(meter.line.values), meter.counts_from_new) == (700, False)


points = st.lists(
    st.tuples(
        st.integers(0, 30), st.sampled_from([0, 5, 90_000]) | st.integers(0, 9000), st.sampled_from([2, 5])
    ),
    min_size=1,
    max_size=40,
)


@settings(max_examples=150)
@given(points)
def test_the_chain_is_the_one_that_an_exhaustive_search_finds(given_points):
    days, values, weights = np.array(sorted(given_points), float).T
    steps = Steps(days * DAY_S, days * DAY_S, values, ODOMETER)
    best = []  # weight and first value of the best chain that ends at each point
    for end in range(len(days)):
        weight, first = max([(0, values[end]), *(best[i] for i in range(end) if steps.fit(i, end))])
        best.append((weight + weights[end], first))
    kept = np.flatnonzero(heaviest_chain(steps, weights))
    assert steps.fit(kept[:-1], kept[1:]).all()
    found = (weights[kept].sum(), values[kept[0]] - values[kept[-1]])
    assert found == max((weight, first - last) for (weight, first), last in zip(best, values, strict=True))


@given(points, st.randoms())
def test_the_order_of_points_changes_nothing(given_points, random):
    def line(rows):
        days, values, ranks = np.array(rows).T
        found = clean(values, days / 2, ranks=ranks, date_only=days % 4 == 0).line
        return found.times.tolist(), found.values.tolist()

    assert line(given_points) == line(random.sample(given_points, len(given_points)))


def test_a_long_noisy_track_loses_only_its_faults():
    random = np.random.default_rng(1)
    values = 100_000 + np.cumsum(random.uniform(0, 1, 60_000))
    faults = np.zeros(len(values), bool)
    faults[random.choice(np.arange(1, len(values) - 1), 600)] = True
    faults[20_000:23_000] = faults[40_000:40_500] = True
    values[faults] = random.choice([0, 9e6], faults.sum())
    values[20_000:23_000] = 0
    assert (clean(values, np.arange(len(values)) / 1440).good == ~faults).all()


def test_only_a_heard_and_unmoved_day_is_still():
    line = Line(np.array([0, 1, 1.5, 4, 4.5]) * DAY_S, np.array([0.0, 90, 90, 90, 90]))
    days = still_days(np.arange(6) * DAY_S, line.times, [(line, 0.5)])
    assert days.tolist() == [False, True, False, False, False]
