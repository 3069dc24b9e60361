"""Re-exports for migration 0001 and release 1.0.0."""

from fleet.platform.models.settings import FleetSettings, check_time_zone

__all__ = ["FleetSettings", "check_time_zone"]
