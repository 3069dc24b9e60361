"""The report of a week or month: its figures, and what it first said."""
