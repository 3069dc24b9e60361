from django.urls import path

from fleet.features.report.views import report_page, report_pdf

urlpatterns = [
    path("report/", report_page, name="report"),
    path("report/pdf/", report_pdf, name="report-pdf"),
]
