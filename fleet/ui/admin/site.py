from typing import Any

from django.contrib.admin import AdminSite
from django.contrib.admin.options import IS_POPUP_VAR
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest
from django.urls import resolve, reverse
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import Permission
from fleet.ui.admin.base import Group, announce_permission

_ELSEWHERE = {"logout", "password_change", "password_change_done", "view_on_site"}


class FleetAdminSite(AdminSite):
    index_title = _("Enter and edit")
    enable_nav_sidebar = False

    def has_permission(self, request: Any) -> bool:
        """False leads to the login, which would not help someone who is logged in already."""
        if request.user.is_authenticated:
            request.actor.require(Permission.ENTER)
        return bool(request.user.is_authenticated)

    def get_urls(self) -> list[Any]:
        urls = [url for url in super().get_urls() if getattr(url, "name", None) not in _ELSEWHERE]
        return announce_permission(urls, Permission.ENTER)

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return resolve(reverse("login")).func(request)

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        in_popup = IS_POPUP_VAR in request.GET or IS_POPUP_VAR in request.POST
        return super().each_context(request) | ({"navigation": None} if in_popup else {})

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        entries = {entry["model"]: entry for app in self.get_app_list(request) for entry in app["models"]}
        listed: dict[Any, list[Any]] = {group: [] for group in Group}
        admins: Any = self._registry.values()
        for each in sorted(admins, key=lambda each: each.order):
            if each.model in entries:
                listed[each.group].append(entries[each.model] | {"about": each.about})
        groups = [(group.label, own) for group, own in listed.items()]
        return super().index(request, {"groups": groups})

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> Any:
        return self.index(request)


site = FleetAdminSite(name="admin")
