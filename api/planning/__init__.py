from django.urls import path

from api.planning.due import DueView, OnTimeView
from api.planning.plans import PlanListView, PlanView

urlpatterns = [
    path("due/", DueView.as_view(), name="api-due"),
    path("services-on-time/", OnTimeView.as_view(), name="api-services-on-time"),
    path("service-plans/", PlanListView.as_view(), name="api-plans"),
    path("service-plans/<int:pk>/", PlanView.as_view(), name="api-plan"),
]
