from typing import Any

from django.db import migrations
from django.utils import timezone


def drop_results(apps: Any, schema_editor: Any) -> None:
    """1.0.0's results have other columns, and some were wrong. The records rebuild them."""
    for name in ("Tile", "WearResult"):
        apps.get_model("fleet", name).objects.all().delete()
    mark = apps.get_model("fleet", "StaleMark")
    vehicle_ids = apps.get_model("fleet", "Vehicle").objects.values_list("pk", flat=True)
    now = timezone.now()
    mark.objects.bulk_create([mark(vehicle_id=pk, created_at=now) for pk in vehicle_ids], batch_size=2000)


class Migration(migrations.Migration):
    dependencies = [("fleet", "0001_initial")]
    operations = [migrations.RunPython(drop_results, migrations.RunPython.noop)]
