"""A feature's routes are the `urlpatterns` of the module or package here that has the feature's name."""

from importlib.util import find_spec

from django.conf import settings
from django.urls import include, path

from api.records.routes import remaining_record_routes

_OF_FEATURES = [f"api.{feature.rpartition('.')[2]}" for feature in settings.FLEET_FEATURES]

urlpatterns = [
    *(path("", include(module)) for module in ("api.common.docs", *_OF_FEATURES) if find_spec(module)),
    *remaining_record_routes(),
]
