"""Fatigue of parts."""
