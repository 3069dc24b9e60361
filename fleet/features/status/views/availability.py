"""What the product answers while its database is down, or takes no writes."""

import sys

from django.contrib.auth.decorators import login_not_required
from django.db import Error, InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fleet.platform.models.settings import FleetSettings
from fleet.platform.writing import note_failure, why_writes_fail


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        FleetSettings.objects.exists()  # a table, since SQLite answers `SELECT 1` without its file
    except Error:
        return JsonResponse({"status": "database unavailable"}, status=503)
    if cause := why_writes_fail(thorough=False):  # still 200, or a proxy would cut off the readers too
        return JsonResponse({"status": "writes fail", "cause": cause.value, "detail": cause.label})
    return JsonResponse({"status": "ok"})


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the exception."""
    error = sys.exception()
    if (cause := note_failure(error)) or isinstance(error, OperationalError | InterfaceError):
        return HttpResponse(
            render_to_string("503.html", {"cause": cause}), status=503, headers={"Retry-After": "5"}
        )
    return defaults.server_error(request)
