from zipfile import ZipFile

from django.apps import apps

from fleet.platform.backup.tables import APPS


def contents():
    """Every row of every table, read without the backup's code."""
    return {
        model._meta.db_table: list(model._base_manager.order_by("pk").values_list())
        for app in APPS
        for model in apps.get_app_config(app).get_models(include_auto_created=True)
    }


def unpacked(backup):
    with ZipFile(backup) as archive:
        return b"".join(map(archive.read, archive.namelist()))
