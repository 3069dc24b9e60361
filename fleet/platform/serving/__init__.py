"""From a connection to Django, so that no request stalls another.

The web server's many threads only wait. Each request queues in the lane of its kind, which bounds how many
run at once, and is then answered by one of a few threads or, if it is heavy, by another process.
"""
