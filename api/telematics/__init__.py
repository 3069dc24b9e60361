from django.urls import re_path

from api.telematics.views import AempView, BatchView, RfmsView, SeriesView, TraccarView

# The last slash is optional, since a sender would not follow a redirect and would drop the message.
urlpatterns = [
    re_path(r"^telemetry/?$", BatchView.as_view(), name="api-telemetry"),
    re_path(r"^telemetry/traccar/?$", TraccarView.as_view(), name="api-telemetry-traccar"),
    re_path(r"^telemetry/aemp/?$", AempView.as_view(), name="api-telemetry-aemp"),
    re_path(r"^telemetry/rfms/?$", RfmsView.as_view(), name="api-telemetry-rfms"),
    re_path(r"^telemetry/series/?$", SeriesView.as_view(), name="api-telemetry-series"),
]
