"""Data entry. Django's admin draws the lists and forms, and the services do every write."""

from fleet.features.vehicles import admin
from fleet.ui.admin import names
from fleet.ui.admin.site import site

__all__ = ["names", "records", "site"]
