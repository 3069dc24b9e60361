"""Alerts: the checks that find conditions, the job that raises and clears them, and their words."""
