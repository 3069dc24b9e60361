"""Wear: life, permissible wear and measurement."""
