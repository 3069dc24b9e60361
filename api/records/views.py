from collections.abc import Iterator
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
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from api.common.access import actor_of
from api.records.bodies import present, row_from
from api.records.listing import narrowed, page_of
from fleet.platform.access import Permission
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.entries import edit_vehicle, enter_row
from fleet.records.kinds import Column, EntryOutcome, Kind, Type
from fleet.records.rows import LineError, Row, read_row
from fleet.records.services import EditConflict, delete_record, save_row

_DEPOTS = [Column("depot", Type.NAME), Column("first_depot", Type.NAME)]


class RecordView(APIView):
    kind: ClassVar[Kind]

    @property
    def write_permission(self) -> Permission:
        return Permission.MANAGE if self.request.method == "DELETE" else self.kind.entered_with

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if request.method not in SAFE_METHODS and not self.kind.may_enter(actor_of(request)):
            actor_of(request).require_whole_fleet()

    @cached_property
    def fleet(self) -> FleetSettings:
        return FleetSettings.load()

    def shown(self, record: Any) -> Row:
        return present(self.kind, [record], self.fleet)[0]

    def reply(self, record: Any, status: int = 200) -> Response:
        row = self.shown(self.kind.records().get(pk=record.pk))
        return Response(row, status, headers={"ETag": f'"{row["version"]}"'})


class RecordList(RecordView):
    def get(self, request: Request) -> Response:
        records = narrowed(
            self.kind, self.kind.visible_to(actor_of(request)), request.query_params, self.fleet
        )
        page, cursor = page_of(records, request.query_params)
        following = cursor and replace_query_param(request.build_absolute_uri(), "cursor", cursor)
        return Response({"results": present(self.kind, page, self.fleet), "next": following})

    @transaction.atomic
    def post(self, request: Request) -> Response:
        row = row_from(self.kind, request.data)
        if self.kind.model is Vehicle:
            depots = read_row(_DEPOTS, row, self.fleet.zone)
            row["depot"] = depots.get("first_depot") or depots.get("depot")
        with _fields_as_sent(request.data):
            record, entered = enter_row(self.kind, row, actor_of(request))
        if self.kind.model is Vehicle and depots.get("depot") not in (None, row["depot"]):
            edit_vehicle(record, {}, actor_of(request), depot_today=depots["depot"])
        if entered is EntryOutcome.HELD:
            detail = _("Another value is stored for this vehicle, source and time. Yours is held for review.")
            return Response({"detail": detail, "errors": {}}, 409)
        response = self.reply(record, 201 if entered is EntryOutcome.ADDED else 200)
        response["Location"] = f"{request.path}{record.pk}/"
        return response


class RecordDetail(RecordView):
    def get(self, request: Request, id: int) -> Response:
        return self.reply(self._found(id))

    def put(self, request: Request, id: int) -> Response:
        return self._edit(request, id, whole=True)

    def patch(self, request: Request, id: int) -> Response:
        return self._edit(request, id, whole=False)

    @transaction.atomic
    def delete(self, request: Request, id: int) -> Response:
        record = self._found(id, lock=True)
        self._check_version(self.shown(record), None)
        delete_record(record, actor_of(request))
        return Response(status=204)

    @transaction.atomic
    def _edit(self, request: Request, id: int, *, whole: bool) -> Response:
        record = self._found(id, lock=True)
        shown = self.shown(record)
        row = row_from(self.kind, request.data, shown, whole=whole)
        self._check_version(shown, request.data.get("version"))  # type: ignore[union-attr]
        with _fields_as_sent(request.data):
            if isinstance(record, Vehicle):
                depots = shown | read_row(_DEPOTS, row, self.fleet.zone)
                row["depot"] = depots["first_depot"]
                edit_vehicle(record, row, actor_of(request), depot_today=depots["depot"])
            else:
                save_row(record, row, actor_of(request))
        return self.reply(record)

    def _found(self, id: int, *, lock: bool = False) -> Any:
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
