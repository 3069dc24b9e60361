from django.urls import path

from api.calculators.views import MethodDetail, MethodList

urlpatterns = [
    path("methods/", MethodList.as_view(), name="api-methods"),
    path("methods/<slug:name>/", MethodDetail.as_view(), name="api-method"),
]
