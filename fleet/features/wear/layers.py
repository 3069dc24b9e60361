"""The stored rows of wear measurements and of running lives."""

from fleet.results.layers import _flags, _ids, _layer, _numbers

# A page for each parameter, on its meter. A row for each measurement, by vehicle, position and time.
# `life` counts the replacements before it, and `at` is the lifetime distance.
WEAR_POINTS = _layer(
    "wear_points",
    *_ids("model", "depot", "position", "life"),
    ("measurement", "<i8"),
    *_numbers("time", "at", "age", "value"),
    *_flags("running"),
)

# A page for each parameter, on its meter. A row for each running life that has been measured.
WEAR = _layer(
    "wear",
    *_ids("model", "position", "life", "measurements", "without_distance"),
    *_numbers("measured_at", "value"),  # the latest measurement
    *_numbers("age", "driven_since", "textbook_remaining"),  # at the last good point
    *_numbers("last_point_at", "daily_usage"),
)
