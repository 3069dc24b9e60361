"""Photos and PDFs of records."""

from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, ValidationError
from django.http import HttpResponse
from django.urls import path, reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.parsers import StrictJSONParser
from api.common.replies import no_next_page
from fleet.features.attachments.models import Attachment
from fleet.features.attachments.replies import file_response
from fleet.features.attachments.selectors import attachments_of, find_attachment, find_record
from fleet.features.attachments.services import attach, remove
from fleet.features.attachments.uploads import MOST_MB, read_upload
from fleet.platform.access import Permission
from fleet.platform.models.fields import NAME_LENGTH
from fleet.records.kinds import KINDS

_KINDS = [name for name, kind in KINDS.items() if kind.takes_attachments]


class AttachmentSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    file = serializers.FileField(write_only=True, help_text=f"JPEG, PNG, WebP or PDF, up to {MOST_MB} MB.")
    name = serializers.CharField(read_only=True)
    note = serializers.CharField(default="", allow_blank=True, max_length=NAME_LENGTH)
    content_type = serializers.CharField(read_only=True)
    size_bytes = serializers.IntegerField(read_only=True)
    added_at = serializers.DateTimeField(read_only=True, source="origin.at")
    added_by = serializers.CharField(read_only=True, source="origin.actor")
    url = serializers.SerializerMethodField(help_text="GET gives the file, and DELETE removes it.")

    def get_url(self, attachment: Attachment) -> str:
        return reverse("api-attachment", args=[attachment.pk])


class AttachmentPageSerializer(serializers.Serializer[Any]):
    results = AttachmentSerializer(many=True)
    next = no_next_page()


class _View(APIView):
    read_permission, write_permission = Permission.SEE_OWN, Permission.REPORT


@extend_schema(tags=["attachments"], parameters=[OpenApiParameter("kind", str, "path", enum=_KINDS)])
class RecordAttachmentsView(_View):
    parser_classes = (MultiPartParser, StrictJSONParser)  # so that JSON is told which field it lacks

    @extend_schema(operation_id="attachments_list", responses=AttachmentPageSerializer)
    def get(self, request: Request, kind: str, id: int) -> Response:
        """The attachments of one record."""
        found = attachments_of(find_record(actor_of(request), kind, id))
        return Response({"results": AttachmentSerializer(found, many=True).data, "next": None})

    @extend_schema(
        operation_id="attachments_create",
        request={"multipart/form-data": AttachmentSerializer},
        responses={201: AttachmentSerializer, 200: AttachmentSerializer},
    )
    def post(self, request: Request, kind: str, id: int) -> Response:
        """Attaches a file. One that the record has already gives 200."""
        actor = actor_of(request)
        record = find_record(actor, kind, id)
        if int(request.headers.get("Content-Length") or 0) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise RequestDataTooBig
        body = AttachmentSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        try:
            upload = read_upload(body.validated_data["file"])
        except ValidationError as error:
            raise ValidationError({"file": error}) from None
        new = attach(record, [upload], actor, note=body.validated_data["note"])
        stored = attachments_of(record).get(digest=upload.digest)
        return Response(AttachmentSerializer(stored).data, 201 if new else 200)


@extend_schema(tags=["attachments"])
class AttachmentView(_View):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a client may accept only images

    @extend_schema(responses={(200, each): OpenApiTypes.BINARY for each in ("image/jpeg", "application/pdf")})
    def get(self, request: Request, id: int) -> HttpResponse:
        """The file."""
        return file_response(find_attachment(actor_of(request), id)[0])

    @extend_schema(request=None, responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Removes it for good. A manager may, and whoever attached it."""
        remove(*find_attachment(actor_of(request), id), actor_of(request))
        return Response(status=204)


urlpatterns = [
    path("attachments/<int:id>/", AttachmentView.as_view(), name="api-attachment"),
    path("attachments/of/<slug:kind>/<int:id>/", RecordAttachmentsView.as_view(), name="api-attachments"),
]
