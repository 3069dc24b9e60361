from django.urls import path

from api.workshop.board import BackView, BoardView, IdleView
from api.workshop.parts import VehiclePartsView

urlpatterns = [
    path("release-board/", BoardView.as_view(), name="api-release-board"),
    path("release-board/idle/", IdleView.as_view(), name="api-mark-idle"),
    path("release-board/back/", BackView.as_view(), name="api-mark-back"),
    path("vehicles/<int:pk>/parts/", VehiclePartsView.as_view(), name="api-vehicle-parts"),
]
