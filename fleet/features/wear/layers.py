"""The stored rows of wear measurements and of running lives."""

from enum import IntEnum

from fleet.results.layers import _flags, _ids, _layer, _numbers

# A page for each parameter, on its meter. A row for each measurement that is used, by vehicle, position and
# time. `life` counts the replacements before it, and `at` is the lifetime distance: `estimated` from usage
# where it lies outside the meter readings. `day` counts days since 1970.
# A serial unit's row has a `fitting`, or on the day of a change the `former` one, or both. Its life and ages
# depend on other vehicles, and are filled in by `selectors.points`.
WEAR_POINTS = _layer(
    "wear_points",
    *_ids("model", "depot", "position", "life"),
    *[(name, "<i8") for name in ("measurement", "fitting", "former")],
    *_flags("at_change", "timed_before", "timed_after"),  # by the clock, if both have a time of day
    *_numbers("time", "day", "at", "age", "age_days", "value"),
    *_flags("running", "estimated"),
)

# A page for each parameter, on its meter. A row for each measured running life that is no serial unit's.
WEAR = _layer(
    "wear",
    *_ids("model", "position", "life", "measurements", "without_distance", "estimated", "left_out"),
    *_numbers("measured_at", "value"),  # the latest measurement
    *_flags("latest_placed"),  # on the meter
    *_numbers("age"),  # at the last good point
    *_numbers("now_at", "textbook_remaining"),  # there, or at the latest measurement if that is later
    *_numbers("last_point_at", "daily_usage"),
    *_numbers("fitted_day", "textbook_limit_day"),  # from dates alone, in days since 1970
)


class LeftOut(IntEnum):
    VOID = 1
    IMPLAUSIBLE = 2  # and nobody has accepted it
    UNCLEAR_PART = 3  # taken at a replacement, it fits both parts or neither


# A page for each parameter. A row for each measurement that is not used; `why` is a `LeftOut`.
WEAR_LEFT_OUT = _layer("wear_left_out", *_ids("model", "depot", "why"))
