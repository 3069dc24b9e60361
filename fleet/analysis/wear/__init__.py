"""Wear forecasts that learn from like parts, and their record on the fleet's finished lives.

A forecast rests on other vehicles' measurements, so it cannot be part of one vehicle's rebuild. It is a
second stage: a function of the parameter's page of WEAR_POINTS, stored under a stamp of that page.
"""
