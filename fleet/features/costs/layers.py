"""The stored rows of prices, of expenses, and of what jobs paid to suppliers."""

from fleet.results.layers import METERS, _flags, _ids, _layer, _numbers

# One page. A row for each vehicle that has a class or a price. `bought` and `sold` are times.
PRICES = _layer("prices", *_ids("class"), *_numbers("price", "sale_price", "bought", "sold"))

# The others have a page for each month.
FLAGS = ("listed", *(f"has_{meter}" for meter in METERS))  # as a job has them
_SPENT = [*_ids("model", "depot", "kind"), *_numbers("time", "amount"), *_flags(*FLAGS)]

# `time` is the start of the expense's day.
EXPENSES = _layer("expenses", *_SPENT, ("record", "<i8"))

# The month's expenses that differ only in their day, from `time` to `last`, added up.
EXPENSE_TOTALS = _layer("expense_totals", *_SPENT, *_numbers("last"))

# For a job that names a supplier: a row for each supplier of its lines, and 0 for the lines without one.
SUPPLIED = _layer("supplied", *_ids("supplier"), ("job", "<i8"), *_numbers("cost"))
