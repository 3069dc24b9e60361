"""Stored results, their cache and the recompute loop. Features register what it computes."""
