"""Cracks: stress intensity, growth, inspection and defects."""
