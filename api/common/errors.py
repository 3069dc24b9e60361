"""One shape for every error: `{"detail": sentence, "errors": {field: [messages]}}`."""

from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, ValidationError
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.defaults import page_not_found
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.views import exception_handler

from fleet.platform.storage import StorageUnavailable
from fleet.platform.writing import note_failure
from fleet.records.services import EditConflict


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, EditConflict):
        return _reply(409, " ".join(error.messages))
    if isinstance(error, ValidationError):
        return _invalid(error.message_dict if hasattr(error, "error_dict") else error.messages)
    if isinstance(error, exceptions.ValidationError):
        return _invalid(error.detail)
    if isinstance(error, RequestDataTooBig):
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20
        return _reply(413, _("The body is larger than %(limit)d MiB.") % {"limit": limit})
    if isinstance(error, StorageUnavailable):
        return _reply(503, str(error))
    if (cause := note_failure(error)) or isinstance(error, OperationalError | InterfaceError):
        why = cause.label if cause else _("The database is unavailable.")
        response = _reply(503, f"{why} {_('Send the request again.')}")
        response["Retry-After"] = "5"
        return response
    known = exception_handler(error, context)
    if known is not None:
        known.data = {"detail": str(known.data["detail"]), "errors": {}}
    return known


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's answer to an address that no route matches, such as one with a word for an id."""
    if not request.path_info.startswith("/api/"):
        return page_not_found(request, exception)
    detail = _("There is no such address. /api/v1/docs/ lists the routes.")
    return JsonResponse({"detail": detail, "errors": {}}, status=404)


def _invalid(detail: Any) -> Response:
    errors = _flatten(detail, "")
    sentences = [
        f"{field}: {' '.join(texts)}" if field else " ".join(texts) for field, texts in errors.items()
    ]
    errors.pop("", None)
    return _reply(400, " ".join(sentences), errors)


def _flatten(detail: Any, path: str) -> dict[str, list[str]]:
    """Nested errors get dotted names, such as `lines.0.cost`."""
    if isinstance(detail, list) and all(isinstance(item, str) for item in detail):
        return {path: [_printable(item) for item in detail]} if detail else {}
    if not isinstance(detail, dict | list):
        return {path: [_printable(detail)]}
    errors: dict[str, list[str]] = {}
    for key, value in detail.items() if isinstance(detail, dict) else enumerate(detail):
        name = "" if key in ("__all__", "non_field_errors") else _printable(key)
        errors |= _flatten(value, ".".join(part for part in (path, name) if part))
    return errors


def _printable(text: Any) -> str:
    """A message may quote input, and input may hold half a surrogate pair."""
    return str(text).encode(errors="replace").decode()


def _reply(status: int, detail: str, errors: dict[str, list[str]] | None = None) -> Response:
    return Response({"detail": detail, "errors": errors or {}}, status=status)
