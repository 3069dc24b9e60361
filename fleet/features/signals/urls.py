from django.urls import path

from fleet.features.signals.views import listing, vehicle

urlpatterns = [
    path("signals/", listing.signal_list, name="signal-list"),
    path("signals/<int:pk>/", listing.signal_detail, name="signal-detail"),
    path("signals/series/<int:pk>/delete/", vehicle.delete_stretch, name="samples-delete"),
    path("vehicles/<int:pk>/signals/", vehicle.vehicle_signals, name="vehicle-signals"),
]
