"""The fleet's own figures, on arrays: states, distance, failure flow, part lives and wear.

Times are seconds on any one clock. "Distance" is what a meter counts: km, or engine hours.
"""
