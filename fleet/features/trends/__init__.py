"""Trends, comparisons, bad actors and repeat repairs."""
