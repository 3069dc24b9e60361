from django.urls import include, path

from fleet import admin
from fleet.discovery import url_modules
from fleet.views.status.availability import healthz, server_error

handler500 = server_error

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("admin/", admin.site.urls),
    path("api/v1/", include("api.urls")),
    *[path("", include(module)) for module in url_modules("fleet.views")],
]
