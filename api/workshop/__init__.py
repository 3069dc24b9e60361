from django.urls import path

from api.workshop.board import BackView, BoardView, IdleView
from api.workshop.due import DueView, OnTimeView
from api.workshop.parts import VehiclePartsView
from api.workshop.plans import PlanListView, PlanView

urlpatterns = [
    path("release-board/", BoardView.as_view(), name="api-release-board"),
    path("release-board/idle/", IdleView.as_view(), name="api-mark-idle"),
    path("release-board/back/", BackView.as_view(), name="api-mark-back"),
    path("vehicles/<int:pk>/parts/", VehiclePartsView.as_view(), name="api-vehicle-parts"),
    path("due/", DueView.as_view(), name="api-due"),
    path("services-on-time/", OnTimeView.as_view(), name="api-services-on-time"),
    path("service-plans/", PlanListView.as_view(), name="api-plans"),
    path("service-plans/<int:pk>/", PlanView.as_view(), name="api-plan"),
]
