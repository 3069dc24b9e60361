from django.apps import apps


def contents():
    """Every row of every table, read without the backup's code."""
    return {
        model._meta.db_table: list(model._base_manager.order_by("pk").values_list())
        for model in apps.get_app_config("fleet").get_models(include_auto_created=True)
    }
