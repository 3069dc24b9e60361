"""The observed spans of hand-made logs, and of the fleets with right answers."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.observation import MONTHS, NOW, Shape, seconds, simulate
from reliability_core.errors import InputError
from reliability_core.observation.log import default_records_from
from reliability_core.observation.spans import Basis, Jobs, Vehicles, observe
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.flow import YEAR_S
from tests.shared import third_party

NAN = np.nan


def at(day):
    return float(seconds(day))


def every(days, first, last):
    return np.arange(at(first), at(last) + 1, days * DAY_S)


def seen(*logs, ends=None, models=None, now=NOW, fleet_from=None, fleet_until=None, **columns):
    """Each log is one vehicle's job times."""
    owners = np.repeat(np.arange(len(logs)), [len(log) for log in logs])
    starts = np.concatenate([[], *logs])
    jobs = Jobs(owners, starts, starts if ends is None else np.array(ends))
    models = np.zeros(len(logs), int) if models is None else np.array(models)
    vehicles = Vehicles(models, **{name: np.array(values) for name, values in columns.items()})
    return observe(
        jobs, vehicles, now=now, month_starts=MONTHS, records_from=fleet_from, records_until=fleet_until
    )


STEADY = [every(days, "2015-01-01", "2020-12-30") for days in (9, 10, 11, 13)]
LEAVER, NEWCOMER = every(10, "2015-01-03", "2017-03-01"), every(10, "2018-06-01", "2020-12-30")


def test_vehicles_enter_and_leave_about_a_gap_beyond_their_jobs():
    found = seen(*STEADY, LEAVER, NEWCOMER)
    assert (found.log_start, found.log_end) == (at("2015-01-01"), at("2021-01-01"))
    assert found.log_end_basis is Basis.INFERRED
    assert found.start_basis.tolist() == [Basis.LOG] * 5 + [Basis.INFERRED]
    assert found.end_basis.tolist() == [Basis.LOG] * 4 + [Basis.INFERRED, Basis.LOG]
    assert found.ends[4] - LEAVER[-1] == pytest.approx(10 * DAY_S, abs=2 * DAY_S)
    assert NEWCOMER[0] - found.starts[5] == pytest.approx(10 * DAY_S, abs=2 * DAY_S)
    assert (found.sure_starts[5], found.sure_ends[4]) == (NEWCOMER[0], LEAVER[-1])
    assert not found.pace_too_low


def test_age_is_known_from_commissioning_or_from_entering_well_after_the_log_began():
    soon = every(10, "2015-07-01", "2020-12-30")
    found = seen(*STEADY, soon, NEWCOMER, commissioned=[at("2010-01-01"), *[NAN] * 5])
    assert found.start_basis[4] == Basis.INFERRED
    np.testing.assert_array_equal(found.age_origins, [at("2010-01-01"), *[NAN] * 4, found.starts[5]])


@pytest.mark.parametrize(
    ("vehicle", "days"),
    [
        (0, ["1970-01-01"]),
        (0, ["2014-06-01"]),
        (0, ["2001-01-01", "2011-01-01", "2021-06-01", "2026-12-20"]),
        (4, ["2020-05-01"]),
        (4, ["2020-05-01", "2020-05-09"]),
        (4, ["2024-05-01"]),
        (5, ["2015-05-01"]),
        (5, ["2099-01-01"]),
    ],
)
def test_stray_rows_move_nothing(vehicle, days):
    logs = [*STEADY, LEAVER, NEWCOMER]
    clean = seen(*logs)
    logs[vehicle] = np.append(logs[vehicle], seconds(days))
    found = seen(*logs)
    assert (found.log_start, found.log_end) == (clean.log_start, clean.log_end)
    for name in ("starts", "ends", "age_origins", "sure_starts", "sure_ends"):
        np.testing.assert_array_equal(getattr(found, name), getattr(clean, name))


def test_an_open_job_or_a_mistyped_end_does_not_keep_the_log_running():
    for end in (NAN, np.inf, at("2025-01-01")):
        found = seen(*STEADY, ends=[end, *np.concatenate(STEADY)[1:]])
        assert found.log_end == at("2021-01-01")


def test_a_reading_or_an_open_record_keeps_a_silent_vehicle():
    none = [NAN] * 4
    read = seen(*STEADY, LEAVER, first_reading=[*none, LEAVER[0]], last_reading=[*none, at("2019-01-01")])
    assert read.ends[4] == pytest.approx(at("2019-01-01"), abs=DAY_S)
    assert seen(*STEADY, LEAVER, has_open_record=[False] * 4 + [True]).end_basis[4] == Basis.LOG
    assert (
        seen(*STEADY, LEAVER, ends=[*np.concatenate([*STEADY, LEAVER])[:-1], NAN]).end_basis[4] == Basis.LOG
    )


def test_a_log_runs_on_through_readings_and_to_the_months_end_only_as_far_as_is_plausible():
    assert seen(every(1, "2020-01-01", "2020-08-09")).log_end == at("2020-08-10")
    monthly = every(30, "2015-01-01", "2020-08-09")
    assert seen(monthly, last_reading=[at("2020-10-10")]).log_end == at("2020-11-01")
    assert at("2020-11-01") < seen(monthly, last_reading=[NOW]).log_end < at("2021-02-01")
    assert seen(*STEADY, last_reading=[NOW, *[at("2020-12-01")] * 3]).log_end == at("2021-01-01")


def test_given_dates_stand_whatever_the_pace_says():
    none = [NAN] * 4
    found = seen(
        *STEADY,
        LEAVER,
        NEWCOMER,
        retired=[*none, at("2019-01-01"), NAN],
        records_from=[*none, NAN, at("2014-01-01")],
        records_until=[at("2023-01-01"), *none, NAN],
        fleet_from=at("2015-02-01"),
        fleet_until=at("2020-07-01"),
    )
    assert found.starts.tolist() == [at("2015-02-01")] * 5 + [at("2014-01-01")]
    ends = ["2023-01-01", *["2020-07-01"] * 3, "2019-01-01", "2020-07-01"]
    assert found.ends.tolist() == seconds(ends).tolist()
    assert {found.log_end_basis, found.start_basis[5], found.end_basis[0], found.end_basis[4]} == {
        Basis.GIVEN
    }


def test_an_earlier_now_sees_only_what_had_happened():
    found = seen(*STEADY, LEAVER, now=at("2017-03-05"), retired=[NAN] * 4 + [at("2017-04-01")])
    assert found.ends.tolist() == [at("2017-03-05")] * 5
    assert {found.log_end_basis, *found.end_basis} == {Basis.NOW}


def test_the_pace_is_that_of_the_same_model():
    trailers = [seconds([f"{year}-06-01" for year in range(2015, last)]) for last in (2021, 2021, 2021, 2020)]
    found = seen(*STEADY, LEAVER, [], *trailers, [], models=[7] * 6 + [3] * 5)
    assert found.end_basis.tolist() == [Basis.LOG] * 4 + [Basis.INFERRED] * 2 + [Basis.LOG] * 5
    assert found.ends[5] == found.starts[5]
    assert found.visits_per_year[[0, -1]] == pytest.approx([35, 0.77], rel=0.1)


def test_an_off_season_ends_neither_a_vehicle_nor_the_log():
    winters = np.concatenate([every(3, f"{year}-11-15", f"{year + 1}-03-01") for year in range(2016, 2020)])
    assert seen(winters, now=at("2020-10-20")).log_end_basis is Basis.NOW
    assert seen(*STEADY, winters, now=at("2020-10-20")).end_basis[4] == Basis.NOW


@pytest.mark.parametrize(
    "days",
    [
        ["2025-11-03"],
        ["2025-03-14", "2025-03-15"],
        ["2025-03-14"] * 5,
        ["2025-02-03", "2025-05-12", "2025-09-01"],
        ["2026-08-01", "2026-08-02", "2026-08-03", "2026-08-04", "2026-08-05"],
    ],
)
def test_a_handful_of_jobs_cut_nothing(days):
    for found in (seen(seconds(days)), seen(*seconds(days)[:, None], [])):
        assert set(found.starts) == {at(days[0])}
        assert set(found.ends) == {NOW}


def test_a_handful_of_jobs_take_no_vehicle_out_of_the_log():
    found = seen(seconds(["2023-01-10", "2023-02-10"]), every(30, "2025-01-01", "2025-03-10"))
    assert Basis.INFERRED not in {*found.start_basis, *found.end_basis}
    assert found.pace_too_low


def test_a_silence_of_the_whole_log_is_no_vehicles_absence():
    found = seen(*STEADY, fleet_from=at("2013-01-01"), fleet_until=at("2022-01-01"))
    assert (set(found.starts), set(found.ends)) == ({at("2013-01-01")}, {at("2022-01-01")})


def test_without_a_job_a_vehicle_is_observed_from_its_commissioning_or_first_reading():
    first = at("2020-01-01")
    found = seen(
        [], [], [], [], commissioned=[first, NAN, NAN, NOW + 5], first_reading=[NAN, first, NAN, NAN]
    )
    assert (found.ends - found.starts).tolist() == [NOW - first, NOW - first, 0, 0]
    assert (found.log_start, found.log_end, found.pace_too_low) == (None, NOW, False)
    assert len(seen().starts) == 0


@pytest.mark.parametrize(
    ("days", "first"),
    [
        (["2020-01-01"], 0),
        (["2015-01-01", "2025-01-01"], 0),
        (["2015-01-01", "2025-01-01", "2025-02-01", "2025-06-01"], 1),
        (["2015-01-01", "2017-01-01", "2018-06-01", "2021-01-01"], 0),
        (["2025-01-01", "2025-06-01", "2025-06-02", "2025-06-03"], 0),
    ],
)
def test_only_a_lone_record_years_before_the_rest_does_not_start_the_log(days, first):
    assert default_records_from(seconds(days)) == at(days[first])


def test_the_order_of_rows_and_copies_of_them_change_nothing():
    log = simulate(Shape(spread=3), 0)[0]
    rows = np.random.default_rng(0).permutation(np.tile(np.arange(len(log.times)), 3))
    mixed = type(log)(log.owners[rows], log.times[rows], log.failed[rows]).observed()
    np.testing.assert_array_equal((mixed.starts, mixed.ends), (log.observed().starts, log.observed().ends))


def test_any_records_give_ordered_spans():
    random = np.random.default_rng(0)

    def times(count, missing=0.0):
        return np.where(random.random(count) < missing, NAN, NOW + random.uniform(-9, 1, count) * YEAR_S)

    for _ in range(60):
        logs = [times(random.choice([0, 1, 3, 40])) for _ in range(random.integers(1, 6))]
        names = ["commissioned", "retired", "records_from", "records_until", "first_reading", "last_reading"]
        found = seen(
            *logs, ends=times(sum(map(len, logs)), 0.02), **{n: times(len(logs), 0.7) for n in names}
        )
        assert (np.diff([found.starts, found.sure_starts, found.sure_ends, found.ends], axis=0) >= 0).all()
        assert (found.ends[found.ends > found.starts] <= NOW).all()


def test_bad_input_is_named():
    with pytest.raises(InputError, match="one value for each vehicle"):
        seen([], [], retired=[NOW])
    with pytest.raises(InputError, match="must have a start"):
        seen([NAN])


@pytest.mark.parametrize("with_downtime", [False, True])
@pytest.mark.parametrize(
    ("name", "until"), [("awkward", "2026-01-01"), ("depot", "2025-06-17"), ("madison", "1985-08-01")]
)
def test_nothing_is_cut_from_the_fleets_with_right_answers(name, until, with_downtime):
    folder = third_party(f"data/fleets/{name}")

    def table(kind):
        path = folder / f"{kind}.csv"
        return pd.read_csv(path, dtype=str) if path.exists() else pd.DataFrame(columns=["vehicle", "time"])

    def times(rows, column, *, end=False):
        texts = rows[column].fillna("") if column in rows else [""] * len(rows)
        return np.array([at(t[:16]) + DAY_S * (end and len(t) == 10) if t else NAN for t in texts])

    listed, readings, jobs = table("vehicles"), table("readings"), []
    kinds = [("failures", "occurred_at", "restored_at"), ("maintenance", "started_at", "finished_at")]
    for kind, start, end in kinds + [("downtime", "started_at", "finished_at")] * with_downtime:
        rows = table(kind)
        ends = times(rows, end, end=True) if end in rows else times(rows, start)
        jobs.append((pd.Index(listed.code).get_indexer(rows.vehicle), times(rows, start), ends))
    read = (
        pd.Series(times(readings, "time")).groupby(readings.vehicle).agg(["min", "max"]).reindex(listed.code)
    )
    vehicles = Vehicles(
        pd.factorize(listed.get("model", listed.code.str[:0]))[0] + 1,
        commissioned=times(listed, "commissioned_on"),
        retired=times(listed, "retired_on", end=True),
        records_from=times(listed, "records_from"),
        first_reading=read["min"].to_numpy(),
        last_reading=read["max"].to_numpy(),
    )
    jobs = Jobs(*map(np.concatenate, zip(*jobs, strict=True)))
    found = observe(jobs, vehicles, now=NOW, month_starts=MONTHS)
    assert found.log_end == at(until)
    np.testing.assert_array_equal(found.starts, np.fmax(vehicles.commissioned, vehicles.records_from))
    np.testing.assert_array_equal(found.ends, np.fmin(vehicles.retired, at(until)))
    assert not found.pace_too_low
