"""Technical readiness, and where the time off the line went."""
