"""Readings and meter changes, and the distance that follows from them."""
