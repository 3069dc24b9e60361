"""The report of a week or month: its figures, and the record of what it first said."""
