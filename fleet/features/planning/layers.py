"""The stored rows of planned services."""

from fleet.results.layers import _flags, _ids, _layer, _numbers, _per_meter

# One page. A row for each plan that applies to a vehicle. `job` is the last completion, and `counted_from`
# its time or the start of the count. `due_day` is a day number. On a meter, `left` is counted from `left_at`.
PLANS = _layer(
    "plans",
    *_ids("model", "plan"),
    ("job", "<i8"),
    *_numbers("counted_from", "due_day"),
    *_flags("in_progress"),
    *_per_meter(*_numbers("due", "left", "left_at", "reached_at", "daily_usage"), *_flags("estimated")),
)

# A page for each month. A row for each plan that a job completed; `judged` if its due point was known.
COMPLETIONS = _layer(
    "completions",
    *_ids("model", "depot", "plan"),
    ("job", "<i8"),
    *_numbers("time"),
    *_flags("judged", "late"),
)
