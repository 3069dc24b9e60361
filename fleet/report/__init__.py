"""The report of a week or month: its figures, its words, and the record of what it first said."""
