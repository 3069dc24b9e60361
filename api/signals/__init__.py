from django.urls import path

from api.signals.views import SamplesView

urlpatterns = [path("samples/", SamplesView.as_view(), name="api-samples-list")]
