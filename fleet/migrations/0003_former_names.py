from typing import Any

from django.db import migrations, models

from fleet.platform.text import fold

NAMED = {
    "vehicles": "Vehicle",
    "components": "Component",
    "parameters": "Parameter",
    "depots": "Depot",
    "models": "VehicleModel",
    "systems": "System",
    "maintenance_kinds": "MaintenanceKind",
    "positions": "Position",
    "sources": "Source",
}


def remember_renames(apps: Any, schema_editor: Any) -> None:
    """1.0.0 kept the names of merged duplicates only. Its history has the renames."""
    former_name, change = apps.get_model("fleet", "FormerName"), apps.get_model("fleet", "Change")
    for kind, model_name in NAMED.items():
        field = "code" if kind == "vehicles" else "name"
        present = dict(apps.get_model("fleet", model_name).objects.values_list(field, "pk"))
        names = former_name.objects.filter(model_name=model_name.lower())
        merged_into = dict(names.values_list("name", "record_id"))
        renamed: dict[str, tuple[str, int]] = {}  # by folded name, for whatever bore it last
        deleted_as = {}
        changes = change.objects.filter(kind=kind).order_by("pk").values_list("record_id", "before", "after")
        for pk, before, after in changes.iterator():
            old, new = ((row or {}).get(field) for row in (before, after))
            if not old or (new and fold(new) == fold(old)):
                continue
            if new:
                renamed[fold(old)] = (old, pk)
            else:
                renamed.pop(fold(old), None)
                deleted_as[pk] = old
        taken, ids = set(map(fold, present)), set(present.values())
        for folded, (name, pk) in renamed.items():
            kept = None if pk in ids else merged_into.get(deleted_as.get(pk))
            if folded not in taken:
                values = {"record_id": kept or pk, "merged": bool(kept)}
                former_name.objects.update_or_create(
                    model_name=model_name.lower(), name=name, defaults=values
                )
        names.filter(name__in=merged_into.keys() & present.keys()).delete()


class Migration(migrations.Migration):
    dependencies = [("fleet", "0002_recompute_results")]
    operations = [
        migrations.AddField("formername", "merged", models.BooleanField(default=True)),
        migrations.RunPython(remember_renames, migrations.RunPython.noop),
    ]
