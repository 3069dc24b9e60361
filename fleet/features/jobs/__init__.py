"""Failures, maintenance and other downtime."""
