"""Data entry. Django's admin draws the lists and forms, and the services do every write."""

from fleet.admin import names, records
from fleet.admin.site import site

__all__ = ["names", "records", "site"]
