from typing import Any

from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers

_ERRORS = {
    "400": "Bad input; `errors` names the fields.",
    "401": "No token, or an unknown one.",
    "403": "The token's role does not allow this.",
    "404": "No such record, or another depot's.",
    "429": "Too many requests; `Retry-After` says when to go on.",
    "503": "The database is unavailable.",
}
_BODY_ERRORS = {
    "409": "The record was changed by someone else.",
    "413": "The body is too large.",
    "415": "The body's media type is not accepted.",
}


class ErrorSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    errors = serializers.DictField(child=serializers.ListField(child=serializers.CharField()))  # type: ignore[assignment]


class FleetSchema(AutoSchema):
    """Documents the errors that any route can give."""

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            content = {
                "application/json": {"schema": self.resolve_serializer(ErrorSerializer, "response").ref}
            }
            for status, meaning in (_ERRORS if self.method == "GET" else _ERRORS | _BODY_ERRORS).items():
                operation["responses"].setdefault(status, {"description": meaning, "content": content})
        return operation
