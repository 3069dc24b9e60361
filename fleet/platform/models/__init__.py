"""Depots, vehicles, people and settings, and the fields that all models share."""
