"""The recurring work, a module per subject."""

from fleet.features.demo import tasks as demo
from fleet.features.imports import tasks as imports
from fleet.features.notifications import tasks as alerts
from fleet.features.telematics import tasks as feeds
from fleet.features.wear import tasks as wear
from fleet.results import tasks

__all__ = ["alerts", "demo", "feeds", "imports", "recompute", "wear"]
