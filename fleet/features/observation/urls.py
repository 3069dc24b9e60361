from django.urls import path

from fleet.features.observation.views import observation, vehicle_dates

urlpatterns = [
    path("observation/", observation, name="observation"),
    path("observation/<int:pk>/", vehicle_dates, name="observation-edit"),
]
