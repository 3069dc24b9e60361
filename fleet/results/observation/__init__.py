"""When each vehicle was observed, and the stored rows cut to that.

The layers hold all that the vehicles' dates allow, and inference narrows it as they are read. So a job that
moves the end of the log makes no other vehicle stale.
"""
