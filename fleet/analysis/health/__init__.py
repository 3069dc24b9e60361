"""Finds what makes the figures doubtful. Each check gives findings that have a `key`; `harm` ranks them."""
