"""Maintenance plans and the due list."""
