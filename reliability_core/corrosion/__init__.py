"""Oxidation and corrosion."""
