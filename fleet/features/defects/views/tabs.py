from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.platform.middleware import FleetRequest
from fleet.ui import kit


def tabs(request: FleetRequest) -> kit.Tabs:
    labels = {
        "defect-list": _("Open defects"),
        "check-list": _("Checks made"),
        "checklist-list": _("Checklists"),
        "qr-labels": _("QR labels"),
    }
    return kit.Tabs([(label, reverse(name), reverse(name) == request.path) for name, label in labels.items()])
