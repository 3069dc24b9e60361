"""The time in which a failure would have been recorded: of the whole log, and of each vehicle.

Times are seconds on any one clock, and ends are exclusive. `spans.observe` decides it all.
"""
