from django.urls import path

from fleet.ui.kit.assets import plotly_js

urlpatterns = [path("assets/plotly.min.js", plotly_js, name="plotly-js")]
