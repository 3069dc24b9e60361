"""The OpenAPI document and the page that tries it. They hold no records, so they need no token."""

from functools import cache
from threading import Lock

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import path
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

_generating = Lock()  # drf-spectacular keeps its state on the view classes


@cache
def _document() -> bytes:
    return bytes(OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True), renderer_context={}))


@login_not_required
@require_safe
@gzip_page
def schema(request: HttpRequest) -> HttpResponse:
    with _generating:
        return HttpResponse(_document(), content_type="application/json")


@login_not_required
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return HttpResponse(render_to_string("api/docs.html"))


urlpatterns = [path("schema/", schema, name="api-schema"), path("docs/", docs, name="api-docs")]
