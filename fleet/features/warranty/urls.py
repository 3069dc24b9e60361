from django.urls import path

from fleet.features.warranty.views.claims import edit_claim, warranty_list
from fleet.features.warranty.views.suppliers import component_suppliers, supplier_list

urlpatterns = [
    path("warranty/", warranty_list, name="warranty"),
    path("warranty/jobs/<int:pk>/", edit_claim, name="warranty-claim"),
    path("suppliers/", supplier_list, name="supplier-list"),
    path("suppliers/<int:pk>/", component_suppliers, name="component-suppliers"),
]
