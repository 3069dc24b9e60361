from django.urls import path

from fleet.features.wear.views.parameters import parameter_detail, parameter_list

urlpatterns = [
    path("wear/", parameter_list, name="parameter-list"),
    path("wear/<int:pk>/", parameter_detail, name="parameter-detail"),
]
