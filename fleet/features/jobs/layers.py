"""The stored rows of failures and maintenance jobs."""

from fleet.results.layers import METERS, _flags, _ids, _layer, _numbers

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
