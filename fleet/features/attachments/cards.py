from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from fleet.features.attachments.selectors import attachments_of, may_remove
from fleet.platform.access import Permission
from fleet.records.kinds import kind_of
from fleet.ui import kit


def attachments_url(record: Any) -> str:
    return reverse("attachment-list", args=[kind_of(record).name, record.pk])


@dataclass
class Attachments(kit.Component):
    """A record's files, for any page of a record that the viewer may read."""

    record: Any
    managing: bool = False  # on their own page, where they are added and removed

    template = "attachments/card.html"

    def context(self, request: Any, units: kit.Units) -> dict[str, Any]:
        actor, record = request.actor, self.record
        files = attachments_of(record)
        return {
            "files": [(each, self.managing and may_remove(actor, each, record)) for each in files],
            "managing": self.managing,
            "manage_url": not self.managing and actor.may(Permission.REPORT) and attachments_url(record),
        }
