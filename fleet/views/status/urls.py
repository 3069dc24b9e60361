from django.urls import path

from fleet.views.status.page import system_status

urlpatterns = [path("status/", system_status, name="status")]
