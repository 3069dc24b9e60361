from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from rest_framework.exceptions import NotFound
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ViewSet

from api.common.access import actor_of
from api.records.bodies import reply_from, row_from
from api.records.filters import Filter, RecordFilter, filters_of
from api.records.pagination import KeysetPagination
from api.records.schema import RecordSchema, Schema
from fleet.platform.access import Permission
from fleet.platform.models.settings import FleetSettings
from fleet.records.entries import enter_row
from fleet.records.kinds import EntryOutcome, Kind
from fleet.records.rows import LineError, Row, to_row
from fleet.records.services import EditConflict, delete_record, save_row
from fleet.records.validation import doubts_about


class RecordViewSet(ViewSet):
    """Serves any kind. A subclass changes the attributes, or the methods from `filters` to `edit`."""

    kind: ClassVar[Kind]
    ordering: ClassVar[tuple[str, ...]] = ("id",)  # a unique key that has an index
    own_keys: ClassVar[frozenset[str]] = frozenset()  # of a body, that `add` and `edit` read themselves
    filter_backends = (RecordFilter,)
    pagination_class = KeysetPagination
    schema = RecordSchema()
    in_schema = True

    def filters(self) -> list[Filter]:
        return filters_of(self.kind)

    @classmethod
    def describe(cls, properties: Schema, *, sent: bool) -> None:
        """Adds the subclass's own keys to the schema of a request (`sent`) or a reply."""

    def rows(self, records: Sequence[Any]) -> list[Row]:
        """What can be edited, and so makes a record's version."""
        return [to_row(record, self.fleet.zone) for record in records]

    def present(self, records: Sequence[Any]) -> list[Row]:
        """The records as the API shows them, in a number of queries that does not grow with them."""
        return [
            reply_from(self.kind, each.pk, row) for each, row in zip(records, self.rows(records), strict=True)
        ]

    def add(self, row: Row) -> tuple[Any, EntryOutcome]:
        return enter_row(self.kind, row, actor_of(self.request))

    def edit(self, record: Any, row: Row, shown: Row) -> None:
        save_row(record, row, actor_of(self.request))

    @property
    def read_permission(self) -> Permission:
        return self.kind.read_with

    @property
    def write_permission(self) -> Permission:
        return Permission.MANAGE if self.request.method == "DELETE" else self.kind.entered_with

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if request.method not in SAFE_METHODS and self.kind.is_shared:
            actor_of(request).require_whole_fleet()

    @cached_property
    def fleet(self) -> FleetSettings:
        return FleetSettings.load()

    def shown(self, record: Any) -> Row:
        return self.present([record])[0]

    def reply(self, record: Any, status: int = 200) -> Response:
        row = self.shown(stored := self.kind.records().get(pk=record.pk))
        if self.request.method not in SAFE_METHODS and (doubts := doubts_about(stored)):
            row["warnings"] = {column: [message] for column, message in doubts.items()}
        return Response(row, status, headers={"ETag": f'"{row["version"]}"'})

    def list(self, request: Request) -> Response:
        records = RecordFilter().filter_queryset(request, self.kind.visible_to(actor_of(request)), self)
        paginator = self.pagination_class()
        return paginator.get_paginated_response(
            self.present(paginator.paginate_queryset(records, request, self))
        )

    @transaction.atomic
    def create(self, request: Request) -> Response:
        row = row_from(self.kind, request.data, own_keys=self.own_keys)
        with _fields_as_sent(request.data):
            record, entered = self.add(row)
        if entered is EntryOutcome.HELD:
            detail = _("Another value is stored for this vehicle, source and time. Yours is held for review.")
            return Response({"detail": detail, "errors": {}}, 409)
        response = self.reply(record, 201 if entered is EntryOutcome.ADDED else 200)
        response["Location"] = f"{request.path}{record.pk}/"
        return response

    def retrieve(self, request: Request, id: int) -> Response:
        return self.reply(self._get_record(id))

    def update(self, request: Request, id: int) -> Response:
        return self._update(request, id, whole=True)

    def partial_update(self, request: Request, id: int) -> Response:
        return self._update(request, id, whole=False)

    @transaction.atomic
    def destroy(self, request: Request, id: int) -> Response:
        record = self._get_record(id, lock=True)
        self._check_version(self.shown(record), None)
        delete_record(record, actor_of(request))
        return Response(status=204)

    @transaction.atomic
    def _update(self, request: Request, id: int, *, whole: bool) -> Response:
        record = self._get_record(id, lock=True)
        shown = self.shown(record)
        row = row_from(self.kind, request.data, shown, whole=whole, own_keys=self.own_keys)
        self._check_version(shown, request.data.get("version"))  # type: ignore[union-attr]
        with _fields_as_sent(request.data):
            self.edit(record, row, shown)
        return self.reply(record)

    def _get_record(self, id: int, *, lock: bool = False) -> Any:
        records = self.kind.visible_to(actor_of(self.request)).filter(pk=id)
        if lock:  # first, and on its own, so that what is read next is current
            list(self.kind.model.objects.filter(pk=id).select_for_update(no_key=True).values("pk"))
        if (record := records.first()) is None:
            raise NotFound(_("There is no such record."))
        return record

    def _check_version(self, shown: Row, in_body: Any) -> None:
        header = self.request.headers.get("If-Match", "*")
        tags = {tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")}
        if in_body not in (None, shown["version"]) or not tags & {"*", shown["version"]}:
            raise EditConflict(_("Someone else changed this record. Read it again, then repeat your edit."))


@contextmanager
def _fields_as_sent(body: Any) -> Iterator[None]:
    """Names an error's field as it was sent: `lines.1.cost` or `cost`, `old_km` or `old_miles`."""
    try:
        yield
    except LineError as error:
        if not body.get("lines"):
            raise
        errors = {f"lines.{error.index}.{name}": found for name, found in error.error_dict.items()}
        raise ValidationError(errors) from None
    except ValidationError as error:
        if not hasattr(error, "error_dict"):
            raise
        as_sent = {
            name.replace("_miles", "_km"): name for name in body if name.replace("_miles", "_km") not in body
        }
        raise ValidationError(
            {as_sent.get(name, name): found for name, found in error.error_dict.items()}
        ) from None
