"""The speed targets, on PostgreSQL: `python -m benchmarks.speed`."""
