"""The queue of what makes the figures doubtful. Other features register their checks."""
