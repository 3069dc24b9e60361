"""The routes of observed time, readiness, failure flow and trends."""
