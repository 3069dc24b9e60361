from django.urls import path

from fleet.features.costs.views.page import costs
from fleet.features.costs.views.records import cost_records

urlpatterns = [path("costs/", costs, name="costs"), path("costs/records/", cost_records, name="cost-records")]
