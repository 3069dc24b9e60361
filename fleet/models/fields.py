"""Re-exports for migration 0001 and release 1.0.0."""

from fleet.platform.models.fields import Meter, check_not_negative, check_number, check_text

__all__ = ["Meter", "check_not_negative", "check_number", "check_text"]
