"""The catalogue of methods, and one route that runs any of them."""

from dataclasses import asdict
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.replies import no_next_page
from fleet.platform.access import Permission
from reliability_core.catalogue import InputError, Method, all_methods, find_method
from reliability_core.catalogue.request_size import refuse_oversized

CAVEATS_HEADER = "Caveats"


class MethodSummarySerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    subject = serializers.CharField()
    question = serializers.CharField()
    url = serializers.SerializerMethodField()

    def get_url(self, method: Method) -> str:
        return reverse("api-method", args=[method.name])


class MethodListSerializer(serializers.Serializer[Any]):
    results = MethodSummarySerializer(many=True)
    next = no_next_page()


class MethodExampleSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    inputs = serializers.DictField()


class MethodSerializer(MethodSummarySerializer):
    description = serializers.CharField(source="doc")
    input_schema = serializers.DictField(help_text="A JSON Schema.")
    output_schema = serializers.DictField(help_text="A JSON Schema.")
    examples = MethodExampleSerializer(many=True)


class MethodList(APIView):
    @extend_schema(operation_id="methods_list", summary="List the methods", responses=MethodListSerializer)
    def get(self, request: Request) -> Response:
        return Response(MethodListSerializer({"results": all_methods().values(), "next": None}).data)


class MethodDetail(APIView):
    write_permission = Permission.READ  # a calculation stores nothing

    @extend_schema(summary="Describe a method", responses=MethodSerializer)
    def get(self, request: Request, name: str) -> Response:
        return Response(MethodSerializer(_method(name)).data)

    @extend_schema(
        request=dict,
        responses=dict,
        parameters=[
            OpenApiParameter("caveats", bool, description="Add `caveats`: the reasons to doubt the result."),
            OpenApiParameter(
                CAVEATS_HEADER,
                location=OpenApiParameter.HEADER,
                response=[200],
                description="The codes of the result's caveats, if it has any.",
            ),
        ],
    )
    def post(self, request: Request, name: str) -> Response:
        method = _method(name)
        with_caveats = request.query_params.get("caveats", "false")
        if with_caveats not in ("true", "false"):
            raise ValidationError({"caveats": [_("Must be true or false.")]})
        try:
            refuse_oversized(request.data)
            result = method.run(request.data)
        except InputError as error:
            dotted = error.field.replace("[", ".").replace("]", "")
            raise ValidationError({dotted: [error.message]}) from error
        body = result.as_json()
        if with_caveats == "true":
            body["caveats"] = [asdict(caveat) for caveat in result.caveats]
        codes = ", ".join(caveat.code for caveat in result.caveats)
        return Response(body, headers={CAVEATS_HEADER: codes} if codes else None)


def _method(name: str) -> Method:
    if method := find_method(name):
        return method
    raise NotFound(_("There is no such method."))
