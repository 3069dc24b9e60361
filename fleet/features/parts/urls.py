from django.urls import path

from fleet.features.parts.views import detail, listing

urlpatterns = [
    path("components/", listing.component_list, name="component-list"),
    path("components/<int:pk>/", detail.component_detail, name="component-detail"),
    path("components/<int:pk>/replacement/", detail.component_replacement, name="component-replacement"),
    path("components/<int:pk>/costs/", detail.save_costs, name="component-costs"),
]
