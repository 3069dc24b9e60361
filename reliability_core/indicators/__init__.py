"""Indicators of a vehicle and of a fleet."""
