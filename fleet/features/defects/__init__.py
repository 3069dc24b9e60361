"""Defects, and the checks by which drivers find them."""
