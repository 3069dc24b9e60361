"""Keeps the stored results in step with the records."""
