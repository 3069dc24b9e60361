"""What the workshop's forms ask while someone types."""

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext as _

from fleet.features.coding.learning import read_text
from fleet.features.coding.models import Action
from fleet.features.coding.texts import text_of
from fleet.platform.access import Permission, requires
from fleet.platform.language import shown_name
from fleet.platform.middleware import FleetRequest


@requires(Permission.ENTER)
def read(request: FleetRequest) -> HttpResponse:
    found = read_text(text_of(*(request.GET.get(name, "").strip() for name in ("description", "cause"))))
    parts = [(found.component, found.position, found.action == Action.REPLACE)] if found.component else []
    parts += [(component, position, True) for component, position in found.others or ()]
    return JsonResponse(
        {
            "system": shown_name(found.system),
            "confident": found.confident,
            "parts": [
                {
                    "component": component,
                    "position": position,
                    "replaced": replaced,
                    "label": ", ".join(
                        filter(None, (component, position, _("replaced") if replaced else ""))
                    ),
                }
                for component, position, replaced in parts
                if replaced or found.action != Action.INSPECT
            ],
        }
    )
