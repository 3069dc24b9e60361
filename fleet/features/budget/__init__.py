"""All the jobs of a coming period and their cost, and how such forecasts have done."""
