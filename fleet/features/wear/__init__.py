"""Wear measurements and residual life."""
