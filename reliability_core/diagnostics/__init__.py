"""Diagnostics: limits, residual life and checks."""
