"""Pages by key, so that a late page costs what the first does."""

import base64
import json
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import DateTimeField
from django.utils.translation import gettext as _
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from api.records.schema import object_schema, query_parameter

PAGE_SIZE, LARGEST_PAGE = 500, 1000
LARGEST_ID = 2**63 - 1


class KeysetPagination(BasePagination):
    """By the view's `ordering`. DRF's `CursorPagination` seeks by one field only, and has other cursors."""

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        size, order = _size(request.query_params.get("limit") or str(PAGE_SIZE)), view.ordering
        records = queryset.order_by(*order)
        if cursor := request.query_params.get("cursor"):
            page: list[Any] = []
            last = _read_cursor(cursor, [records.model._meta.get_field(name) for name in order])
            # A query for each part of the key: either database can seek to that, but not to their union.
            for depth in reversed(range(len(order))):
                after = dict(zip(order[:depth], last, strict=False)) | {f"{order[depth]}__gt": last[depth]}
                page += records.filter(**after)[: size + 1 - len(page)]
        else:
            page = list(records[: size + 1])
        self.next_url = None
        if len(page) > size:
            key = json.dumps([getattr(page[size - 1], name) for name in order], default=datetime.isoformat)
            cursor = base64.urlsafe_b64encode(key.encode()).decode()
            self.next_url = replace_query_param(request.build_absolute_uri(), "cursor", cursor)
        return page[:size]

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.next_url})

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        return object_schema({"results": schema, "next": {"type": ["string", "null"]}})

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        size = {"type": "integer", "minimum": 1, "maximum": LARGEST_PAGE, "default": PAGE_SIZE}
        return [
            query_parameter("limit", size, "Records a page."),
            query_parameter("cursor", {"type": "string"}, "Set by the address in `next`."),
        ]


def _size(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and 1 <= int(text) <= LARGEST_PAGE):
        raise ValidationError(
            {"limit": _("Enter a whole number from 1 to %(most)d.") % {"most": LARGEST_PAGE}}
        )
    return int(text)


def _read_cursor(cursor: str, fields: list[Any]) -> list[Any]:
    try:
        values = json.loads(base64.urlsafe_b64decode(cursor))
        return [_key_part(field, value) for field, value in zip(fields, values, strict=True)]
    except (ValueError, TypeError, OverflowError, RecursionError):
        raise ValidationError({"cursor": _("Follow the address in `next` as it is.")}) from None


def _key_part(field: Any, value: Any) -> Any:
    if isinstance(field, DateTimeField):
        return datetime.fromisoformat(value).astimezone(UTC)
    if type(value) is not int or not 0 <= value <= LARGEST_ID:
        raise ValueError(value)
    return value
