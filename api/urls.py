from fleet.discovery import submodules

urlpatterns = [
    pattern
    for module in submodules("api")
    if module.__name__ != __name__
    for pattern in getattr(module, "urlpatterns", [])
]
