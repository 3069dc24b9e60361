"""Reads a file into a table of texts, and texts into numbers and dates."""
