"""Compares the rows with what is stored, and stages the difference."""
