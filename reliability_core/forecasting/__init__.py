"""Residual life that learns from like parts."""
