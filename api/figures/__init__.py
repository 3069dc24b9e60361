from django.urls import path

from api.figures.component_life import ComponentLifeView
from api.figures.failure_flow import FailureFlowView
from api.figures.readiness import ReadinessView
from api.figures.residual_life import ResidualLifeView

urlpatterns = [
    path("readiness/", ReadinessView.as_view(), name="api-readiness"),
    path("failure-flow/", FailureFlowView.as_view(), name="api-failure-flow"),
    path("residual-life/", ResidualLifeView.as_view(), name="api-residual-life"),
    path("component-life/", ComponentLifeView.as_view(), name="api-component-life"),
]
