"""Data entry. Django's admin draws the lists and forms, and the services do every write."""

from fleet.admin import records
from fleet.ui.admin import names
from fleet.ui.admin.site import site

__all__ = ["names", "records", "site"]
