from django.urls import path

from fleet.features.report.views import report_page

urlpatterns = [
    path("report/", report_page, name="report"),
]
