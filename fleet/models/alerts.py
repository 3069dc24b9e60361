"""Re-exports for migration 0001 and release 1.0.0."""

from fleet.features.alerts.models import Alert, AlertRules, Target, check_share

__all__ = ["Alert", "AlertRules", "Target", "check_share"]
