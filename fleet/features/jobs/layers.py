"""The stored rows of failures and maintenance jobs."""

from fleet.results.layers import METERS, _flags, _ids, _layer, _numbers
from reliability_core.shop.stages import Stage

_JOB = [
    *_ids("model", "depot", "cause"),
    ("job", "<i8"),
    *_numbers("time", *METERS),
    *_numbers("duration_s", "cost", "labour_hours"),  # NaN while open, or if not recorded
    *_flags("listed", "downtime_known", "counts"),  # `counts` is false for an accident
    *_flags(*[f"has_{meter}" for meter in METERS]),  # after the first good point and not after the last
]

# A page for each month, with the jobs that began in it. `cause` is as in SPANS.
FAILURES = _layer("failures", *_JOB)

SERVICES = _layer("services", *_JOB)

# A page for each month, with the finished jobs that began in it and have stages: their seconds by `Stage`.
STAGE_TIMES = _layer("stage_times", ("job", "<i8"), ("seconds", "<f8", (len(Stage),)))
