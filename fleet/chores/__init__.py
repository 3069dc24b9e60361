"""The recurring work, a module per subject."""

from fleet.chores import alerts, demo, feeds, imports, wear
from fleet.results import tasks

__all__ = ["alerts", "demo", "feeds", "imports", "recompute", "wear"]
