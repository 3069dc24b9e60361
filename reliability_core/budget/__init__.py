"""All the jobs of the coming months, and their cost. `forecast.forecast_work` puts the parts together.

Times are seconds on any one clock, and ends are exclusive.
"""
