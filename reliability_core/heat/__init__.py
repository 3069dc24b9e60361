"""Rupture under stress and heat."""
