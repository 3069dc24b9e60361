from typing import Any

from django.db import migrations
from django.utils import timezone


def mark_computed_vehicles(apps: Any, schema_editor: Any) -> None:
    """Their results lack the rows of the release board."""
    mark, now = apps.get_model("fleet", "StaleMark"), timezone.now()
    results = apps.get_model("fleet", "VehicleResult").objects.exclude(pk__in=mark.objects.values("vehicle"))
    marks = [mark(vehicle_id=pk, created_at=now) for pk in results.values_list("pk", flat=True)]
    mark.objects.bulk_create(marks, batch_size=2000)


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0028_languages"),
    ]

    operations = [migrations.RunPython(mark_computed_vehicles, migrations.RunPython.noop)]
