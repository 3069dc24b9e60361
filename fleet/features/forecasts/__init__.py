"""Spares and readiness in the days ahead."""
