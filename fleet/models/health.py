"""Re-exports for release 1.0.0."""

from fleet.features.health.models import Dismissal
from fleet.records.models import FormerName

__all__ = ["Dismissal", "FormerName"]
