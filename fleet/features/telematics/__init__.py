"""Trackers, feeds and fault codes."""
