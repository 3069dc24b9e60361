"""Data health of components and their positions."""
