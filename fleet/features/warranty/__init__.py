"""Warranties and their claims, and which supplier's parts serve best."""
