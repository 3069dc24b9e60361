"""Re-exports for migration 0001."""

from fleet.platform.times import check_year

__all__ = ["check_year"]
