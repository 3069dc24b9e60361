from django.urls import path

from fleet.features.status.views.page import system_status

urlpatterns = [
    path("status/", system_status, name="status"),
]
