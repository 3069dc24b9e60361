from django.urls import include, path

from fleet.features.status.views.availability import healthz, server_error
from fleet.platform.registry import feature_modules
from fleet.ui.admin import names
from fleet.ui.admin.site import site

handler404 = "api.common.errors.not_found"
handler500 = server_error

names.register_name_lists()
feature_modules("admin")

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("admin/", site.urls),
    path("api/v1/", include("api.urls")),
    path("", include("fleet.ui.kit.urls")),
    *(path("", include(urls)) for urls in feature_modules("urls")),
]
