from django.urls import path

from fleet.views.report.page import report_page

urlpatterns = [path("report/", report_page, name="report")]
