from django.urls import path

from fleet.features.imports.views import listing, runs, wizard

urlpatterns = [
    path("imports/", listing.import_list, name="import-list"),
    path("imports/export/<slug:kind>.<slug:extension>", listing.export, name="record-export"),
    path("imports/mappings/<int:pk>/delete/", listing.forget_mapping, name="mapping-delete"),
    path("imports/<int:pk>/", runs.detail, name="import-detail"),
    path("imports/<int:pk>/rejected.csv", runs.rejected, name="import-rejected"),
    path("imports/<int:pk>/undo/", runs.undo, name="import-undo"),
    path("imports/<int:pk>/discard/", runs.discard, name="import-discard"),
    path("imports/<int:pk>/file/", wizard.file_step, name="import-file"),
    path("imports/<int:pk>/columns/", wizard.columns_step, name="import-columns"),
    path("imports/<int:pk>/codes/", wizard.codes_step, name="import-codes"),
    path("imports/<int:pk>/preview/", wizard.preview_step, name="import-preview"),
    path("imports/<int:pk>/answer/", wizard.answer, name="import-answer"),
]
