"""Data health of jobs and other downtime."""
