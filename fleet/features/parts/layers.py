"""The stored rows of the job lines that name a component, and of what dates a vehicle's first parts."""

from fleet.results.layers import METERS, _flags, _ids, _layer, _numbers

# One page. A row for each vehicle with a day of commissioning. `in_log`: the shop log covers that day.
COMMISSIONINGS = _layer("commissionings", *_numbers("time"), *_flags("in_log"))

# A page for each component, with the job lines that name it, by vehicle, position and time.
PARTS = _layer(
    "parts",
    *_ids("model", "depot", "position"),
    ("job", "<i8"),
    *_numbers("time", *METERS),
    *_numbers("duration_s", "cost", "labour_hours"),  # the job's duration; the line's cost and labour
    *_flags("listed", "replaced", "failed"),  # `failed`: the job is a failure, and no accident
)
