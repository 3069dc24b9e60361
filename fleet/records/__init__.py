"""The kinds of record and the one write path: names, validation, history and stale marks."""
