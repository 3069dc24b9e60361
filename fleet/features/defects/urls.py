from django.urls import path

from fleet.features.defects.views import checks, defects, driver, labels

urlpatterns = [
    path("check/", driver.home, name="check-home"),
    path("check/<int:pk>/", driver.check, name="check-vehicle"),
    path("check/worker.js", driver.service_worker, name="check-worker"),
    path("defects/", defects.defect_list, name="defect-list"),
    path("defects/<int:pk>/", defects.defect_detail, name="defect-detail"),
    path("defects/checks/", checks.check_list, name="check-list"),
    path("defects/checklists/", checks.checklist_list, name="checklist-list"),
    path("defects/checklists/add/", checks.checklist_edit, name="checklist-add"),
    path("defects/checklists/<int:pk>/", checks.checklist_edit, name="checklist-edit"),
    path("defects/checklists/<int:pk>/delete/", checks.checklist_delete, name="checklist-delete"),
    path("defects/labels/", labels.labels, name="qr-labels"),
]
