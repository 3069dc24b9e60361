from django.urls import path

from fleet.features.shifts import views

urlpatterns = [
    path("shifts/", views.shifts, name="shifts"),
    path("shifts/add/", views.add_shift, name="shift-add"),
]
