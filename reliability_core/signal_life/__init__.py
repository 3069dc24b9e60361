"""Remaining life learned from the signals that came before failures."""
