"""The stored rows of the job lines that name a component."""

from fleet.results.layers import METERS, _flags, _ids, _layer, _numbers

# A page for each component, with the job lines that name it, by vehicle, position and time.
PARTS = _layer(
    "parts",
    *_ids("model", "depot", "position"),
    ("job", "<i8"),
    *_numbers("time", *METERS),
    *_numbers("duration_s", "cost", "labour_hours"),  # the job's duration; the line's cost and labour
    *_flags("listed", "replaced", "failed"),  # `failed`: the job is a failure, and no accident
)
