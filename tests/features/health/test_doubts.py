"""What every way in accepts but questions."""

from datetime import UTC, date, datetime, timedelta

import pytest

from fleet.models import Failure, JobLine, Maintenance, Measurement, Parameter, Reading, Transfer, Vehicle
from fleet.records.validation import doubts_about
from reliability_core.operations.plausibility import implausible_wear

NOW = datetime(2025, 6, 10, 12, tzinfo=UTC)
DAY, YEAR = timedelta(days=1), timedelta(days=365)
PAD = Parameter(pk=1, name="Pad", unit="mm", nominal=16, limit=4)


@pytest.mark.parametrize(
    ("nominal", "limit", "possible", "impossible"),
    [
        (16, 4, [0, 3, 16, 20], [-3, -0.1, 160]),
        (0, 0.5, [-0.02, 0.9], [-0.2, 4]),
        (10, 0, [-0.5, 11], [-3, 100]),
        (-5, 5, [-6, 0, 9], [-50, 50]),
        (-40, -20, [-42, -1], [30]),
    ],
)
def test_only_a_value_that_no_part_can_show_is_implausible(nominal, limit, possible, impossible):
    assert not implausible_wear(possible, nominal, limit).any()
    assert implausible_wear(impossible, nominal, limit).all()


@pytest.mark.parametrize(
    ("record", "columns"),
    [
        (Measurement(time=NOW, parameter=PAD, value=3), []),
        (Measurement(time=NOW, parameter=PAD, value=-3), ["value"]),
        (Measurement(time=NOW, parameter=PAD, value=19), ["value"]),
        (Measurement(time=NOW, parameter=PAD, value=160, value_review="accepted"), []),
        (Measurement(time=NOW + YEAR, parameter=PAD, value=160), ["time", "value"]),
        (Reading(time=NOW + DAY / 2), []),
        (Reading(time=NOW + 2 * DAY), ["time"]),
        (Reading(time=datetime(1970, 1, 1, tzinfo=UTC)), ["time"]),
        (Reading(time=NOW, vehicle=Vehicle(pk=1, retired_on=date(2025, 6, 9))), ["time"]),
        (Reading(time=NOW, vehicle=Vehicle(pk=1, commissioned_on=date(2025, 6, 10))), []),
        (Failure(started_at=NOW + 30 * DAY), ["occurred_at"]),
        (Maintenance(started_at=NOW + 30 * DAY, finished_at=NOW + 31 * DAY), []),
        (Maintenance(started_at=NOW + 2 * YEAR), ["started_at"]),
        (Failure(started_at=NOW - YEAR, finished_at=NOW), ["restored_at"]),
        (Failure(started_at=NOW, finished_at=NOW + 9 * DAY), ["restored_at"]),
        (Failure(started_at=NOW, expected_back_at=NOW - DAY), ["expected_back_at"]),
        (Failure(started_at=NOW, expected_back_at=NOW.replace(hour=0)), []),
        (Failure(started_at=NOW, expected_back_at=NOW + 10 * YEAR), ["expected_back_at"]),
        (Failure(), []),
        (Vehicle(commissioned_on=date(2052, 1, 1)), ["commissioned_on"]),
        (Vehicle(commissioned_on=date(1925, 1, 1), retired_on=date(2035, 1, 1)), ["commissioned_on"]),
        (Transfer(date=date(2035, 1, 1)), ["date"]),
    ],
    ids=lambda each: type(each).__name__,
)
def test_doubts_name_their_columns_without_a_query(record, columns, db, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert list(doubts_about(record, now=NOW)) == columns


def test_lines_are_doubted_with_their_job():
    lines = [JobLine(labour_hours=8), JobLine(labour_hours=45_000)]
    assert list(doubts_about(Failure(started_at=NOW), lines, now=NOW)) == ["labour_hours"]
