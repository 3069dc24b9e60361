"""Fillers, ticks, lasting steps and trackers that disagree with the dashboard."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.cleaning import MeterChanges, Points, Rank, clean_meter
from reliability_core.operations.consistency import HOUR_METER, ODOMETER
from reliability_core.operations.line import Line
from reliability_core.operations.plausibility import contradicted_point

MILE = 1.609344
NO_CHANGES = MeterChanges(np.empty(0), np.empty(0, bool), np.empty(0), np.empty(0))


def clean(values, days=None, *, ranks=Rank.READING, trackers=0, counters=0, rule=ODOMETER, **options):
    count = len(values)
    times = (np.arange(count) if days is None else np.array(days)) * DAY_S
    columns = [np.broadcast_to(column, count) for column in (False, ranks, counters, trackers)]
    return clean_meter(Points(times, np.array(values, float), *columns), NO_CHANGES, rule, **options)


def suspects(meter):
    return np.flatnonzero(~meter.good).tolist()


def ends(meter):
    return pytest.approx([meter.line.values[0], meter.line.values[-1]])


@pytest.mark.parametrize("rank", [Rank.NOTED, Rank.READING])
@pytest.mark.parametrize("filler", [0, 1, MILE, 1234, 1111 * MILE, 99_999, 999_999, 21_474_836.475, 5000])
def test_a_filler_never_outvotes_true_values(filler, rank):
    values = np.full(12, float(filler))
    values[[3, 5, 8]] = 41_000, 45_000, 50_000
    meter = clean(values, 30 * np.arange(12), ranks=rank)
    assert meter.line.values.tolist() == [41_000, 45_000, 50_000]


@pytest.mark.parametrize("rank", [Rank.NOTED, Rank.READING])
@pytest.mark.parametrize("filler", [0, 1, 1234])
def test_leading_fillers_are_no_distance_however_long_before(filler, rank):
    assert ends(clean([filler, filler, 45_000, 50_000], [0, 30, 700, 790], ranks=rank)) == [45_000, 50_000]


def test_a_zero_on_a_job_is_true_only_about_commissioning():
    job = {"values": [0, 4000, 8000], "days": [10, 50, 90], "ranks": Rank.NOTED}
    assert ends(clean(**job, commissioned_at=0)) == [0, 8000]
    assert ends(clean(**job, commissioned_at=-400 * DAY_S)) == [4000, 8000]


@pytest.mark.parametrize(
    ("values", "first"), [([0, 4000, 8000], 0), ([0, 45_000, 49_000], 45_000), ([0, 0, 900], 900)]
)
def test_without_that_date_only_later_use_can_bear_out_a_first_jobs_zero(values, first):
    assert ends(clean(values, [10, 50, 90], ranks=Rank.NOTED)) == [first, values[-1]]


def test_a_zero_at_commissioning_does_not_outvote_a_used_vehicles_jobs():
    meter = clean([0, 200_000, 201_000], [0, 5, 15], ranks=[5, 2, 2], commissioned_at=0)
    assert suspects(meter) == [0]


def test_a_true_value_that_looks_like_a_filler_is_kept():
    assert clean([0, 600, 1111, 1234, 1900, 2222]).good.all()


def test_a_zero_that_also_comes_later_is_no_start():
    assert ends(clean([0, 0, 900, 0, 1200, 0])) == [900, 1200]


def test_a_run_of_keys_beside_one_true_value_is_no_distance():
    assert suspects(clean([1234, 41_000], [0, 100], ranks=Rank.NOTED)) == [0]


def test_zeros_alone_are_no_data():
    assert not len(clean([0, 0, 0]).line)


def test_a_value_carried_forward_on_jobs_does_not_outvote_the_next_true_one():
    meter = clean([41_000] * 5 + [52_000], [0, 30, 60, 90, 120, 121], ranks=Rank.NOTED)
    assert ends(meter) == [41_000, 52_000]


def test_a_frozen_value_does_not_outvote_those_that_move_on():
    values = np.full(40, 30_000)
    values[[10, 20, 30]] = 31_000, 32_000, 33_000
    assert ends(clean(values)) == [30_000, 33_000]


@pytest.mark.parametrize("typo", [1150, 1250])
def test_one_typo_does_not_condemn_a_parked_vehicles_repeats(typo):
    assert suspects(clean([1000, 1100, 1200, 1200, 1200, typo, 1200, 1200])) == [5]


@pytest.mark.parametrize(
    ("rule", "per_minute", "tick"),
    [(HOUR_METER, 1 / 60, 1), (HOUR_METER, 1 / 60, 0.25), (ODOMETER, 1, 10), (ODOMETER, 1, 10 * MILE)],
)
def test_a_counter_may_tick(rule, per_minute, tick):
    minutes = np.arange(5000)
    true = 5000.3 + per_minute * np.cumsum(minutes % 1440 < 600)
    values = np.floor(true / tick) * tick
    values[700::900] = true[700::900]  # read off a finer display
    assert clean(values, minutes / 1440, rule=rule).good.all()


def test_only_one_tick_is_allowed():
    assert suspects(clean([900, 900, 902, 900, 901], np.arange(5) / 72, rule=HOUR_METER)) == [2]
    line = Line(np.array([0.0]), np.array([900.0]))
    assert [contradicted_point(line, 60, hours, HOUR_METER) for hours in (901, 902)] == [None, (0, 900)]


@pytest.mark.parametrize(
    ("before", "after", "step", "first"),
    [
        (20, 5, -81_990, 80_000),  # a new meter: the count goes on
        (5, 20, -80_500, 80_000),
        (2, 4, -80_190, 80_000),
        (20, 5, 50_000, 80_000),  # otherwise the longer side is right
        (5, 20, 50_000, 130_100),
        (20, 20, -700, 79_400),
    ],
)
def test_a_lasting_step_keeps_the_distance_on_both_sides(before, after, step, first):
    values = 80_000 + 100 * np.arange(before + after)
    values[before:] += step
    meter = clean(values)
    assert meter.good.all()
    assert ends(meter) == [first, first + 100 * (before + after - 2)]
    assert [(drop.time, drop.points) for drop in meter.drops] == [(before * DAY_S, after)]


def test_jitter_and_a_late_update_are_no_steps():
    minutes = np.arange(3000)
    values = 50_000 + np.minimum(minutes, 2000) + 40 * (minutes > 1000)
    meter = clean(values + np.random.default_rng(3).normal(0, 0.01, 3000), minutes / 1440)
    assert meter.drops == ()
    assert np.ptp(meter.line.values) == pytest.approx(2040, abs=0.1)


def test_whole_hours_that_restart_pass_the_same_values_again():
    hours = np.tile(np.arange(2400) // 60, 3)
    meter = clean(hours, np.arange(len(hours)) / 1440, counters=4, rule=HOUR_METER)
    assert (np.ptp(meter.line.values), suspects(meter)) == (3 * 39, [])


def test_summed_hours_may_restart():
    meter = clean([0, 6, 12, 18, 24, 30, 0, 6, 12, 18], trackers=1, summed_trackers=[1], rule=HOUR_METER)
    assert np.ptp(meter.line.values) == 48


def test_a_new_meter_may_start_at_zero():
    meter = clean([80_000, 80_100, 80_200, 0, 100, 200])
    assert (suspects(meter), ends(meter)) == ([], [80_000, 80_400])


def test_another_vehicles_values_on_a_shared_card_are_no_step():
    meter = clean([3000, 3010, 3020, 38_500, 38_600, 38_700, 3100, 3110, 39_000, 3130, 3140])
    assert (ends(meter), meter.drops) == ([3000, 3140], ())


def test_a_counter_that_restarts_again_and_again_keeps_every_run():
    meter = clean(np.tile([20, 120, 220, 320, 420], 6), counters=3)
    assert np.ptp(meter.line.values) == 6 * 400


@pytest.mark.parametrize("wrong", [slice(9, 10), slice(9, 13)])
@pytest.mark.parametrize("error", [1000, -1000])
def test_a_typo_that_is_carried_on_is_no_step(wrong, error):
    values = 80_050 + 100 * np.arange(25)
    values[wrong] += error
    meter = clean(values)
    assert (ends(meter), meter.drops) == ([80_050, 82_450], ())


def with_tracker(shown, dashboard_days, *, wrong=(), unit=240, start=300_000, **options):
    """The tracker is heard from day 60 to day 90 of a vehicle that gains `unit` a day."""
    days = np.arange(60, 90.1, 0.25)
    typed = start + unit * np.array(dashboard_days, float)
    typed[list(wrong)] += 3000
    values = [*typed, *shown(start + unit * days)]
    trackers = [0] * len(typed) + [1] * len(days)
    return clean(values, [*dashboard_days, *days], trackers=trackers, **options)


@pytest.mark.parametrize("dashboard_days", [[0, 30, 60], [0, 30, 70, 80], [0, 65]])
@pytest.mark.parametrize(
    "shown",
    [
        lambda true: true,
        lambda true: true - true[0],
        lambda true: true - 700,
        lambda true: true + 50_000,
        lambda true: true / 100,
        lambda true: true / 1000,
        lambda true: true * 10,
        lambda true: true / MILE,
    ],
    ids=["true", "from zero", "behind", "ahead", "hectometres", "km", "tenfold", "miles"],
)
def test_a_tracker_adds_its_distance_and_condemns_no_dashboard_reading(shown, dashboard_days):
    meter = with_tracker(shown, dashboard_days)
    assert meter.good.all()
    assert ends(meter) == [300_000, 321_600]


@pytest.mark.parametrize("scale", [3_600_000, 1000, 60_000])
@pytest.mark.parametrize("last_day", [50, 60])
def test_hours_in_another_unit_are_scaled(scale, last_day):
    meter = with_tracker(lambda true: true / scale, [0, last_day], unit=6, start=5000, rule=HOUR_METER)
    assert ends(meter) == [5000, 5540]


def test_a_scale_is_seen_from_the_rise_of_a_counter_with_its_own_zero():
    assert ends(with_tracker(lambda true: (true - true[0]) / 1000, [0, 62, 80])) == [300_000, 321_600]


def test_a_trackers_corrected_total_keeps_the_distance_before_the_correction():
    meter = with_tracker(lambda true: true - 314_400 * (true < 318_000), [80, 85])
    assert ends(meter) == [314_400 + 60, 321_600]


@pytest.mark.parametrize("frozen_at", [314_400, 317_000])
def test_a_frozen_tracker_condemns_no_dashboard_reading(frozen_at):
    meter = with_tracker(lambda true: np.minimum(true, frozen_at), [0, 60, 65, 88])
    assert meter.good[:4].all()
    assert ends(meter) == [300_000, 321_120]


def test_a_tracker_that_the_dashboard_confirms_still_exposes_a_typo():
    assert suspects(with_tracker(lambda true: true, [0, 61, 70, 89], wrong=[3])) == [3]


def test_one_job_sets_the_zero_of_a_sum_but_does_not_overrule_a_true_counter():
    ranks = [Rank.NOTED] + [Rank.READING] * 121
    assert ends(with_tracker(lambda true: true - true[0], [70], ranks=ranks)) == [314_400, 321_600]
    assert suspects(with_tracker(lambda true: true, [70], ranks=ranks, wrong=[0])) == [0]


@pytest.mark.parametrize(
    ("first", "new_at", "from_new"), [(0, None, False), (0, 0, True), (5040, None, True)]
)
def test_a_sum_from_zero_alone_gives_no_lifetime(first, new_at, from_new):
    values = first + 6 * np.arange(20)
    meter = clean(values, trackers=1, rule=HOUR_METER, summed_trackers=[1], commissioned_at=new_at)
    assert (np.ptp(meter.line.values), meter.counts_from_new) == (114, from_new)


def test_a_long_track_with_a_fifth_wrong_keeps_its_true_points():
    random = np.random.default_rng(2)
    true = 100_000 + np.cumsum(random.uniform(0, 1, 30_000))
    wrong = random.random(len(true)) < 0.2
    meter = clean(np.where(wrong, random.uniform(2e5, 9e5, len(true)), true), np.arange(len(true)) / 1440)
    assert (meter.good == ~wrong).all()


rows = st.lists(
    st.tuples(
        st.integers(0, 40),
        st.sampled_from([0, 1, 1234, 5000, 999_999]) | st.integers(0, 9000),
        st.sampled_from(list(Rank)),
        st.sampled_from([(0, 0), (0, 1), (0, 2), (3, 0)]),
    ),
    min_size=1,
    max_size=30,
)


@settings(max_examples=200)
@given(rows, st.sampled_from([ODOMETER, HOUR_METER]))
def test_any_points_give_a_line_that_never_falls(given_rows, rule):
    days, values, ranks, sources = zip(*given_rows, strict=True)
    counters, trackers = np.array(sources).T
    meter = clean(
        values, days, ranks=ranks, counters=counters, trackers=trackers, rule=rule, summed_trackers=[2]
    )
    assert (np.diff(meter.line.times) > 0).all()
    assert (np.diff(meter.line.values) >= 0).all()
    assert (len(meter.line) > 0) == meter.good.any()


def test_a_leading_value_that_comes_back_once_is_a_filler():
    values = [100, 100, 100, 41_000, 100, 43_000, 44_000, 45_000]
    assert ends(clean(values, 30 * np.arange(8))) == [41_000, 45_000]


def test_a_typo_while_parked_leaves_the_parked_value_good():
    assert suspects(clean([4_900, 5_000, 5_000, 50_000, 5_000, 5_000, 5_100])) == [3]
