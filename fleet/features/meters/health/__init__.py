"""Data health of meter values."""
