from django.db import migrations, models
from django.db.migrations.state import ProjectState

import fleet.features.notifications.models

# Django's own plural is the name and an "s", in any language.
PLURALS = {
    "alert": "alerts",
    "attachment": "attachments",
    "booking": "bookings",
    "calculation": "saved calculations",
    "channel": "recipients",
    "checklist": "checklists",
    "claim": "warranty claims",
    "component": "components",
    "damagerule": "damage rules",
    "defect": "defects",
    "depot": "depots",
    "expense": "expenses",
    "failure": "failures",
    "faultcode": "fault codes",
    "faultsighting": "reports of fault codes",
    "feed": "feeds",
    "fitting": "fittings",
    "heldreading": "held readings",
    "holiday": "holidays",
    "job": "jobs",
    "jobdecision": "job codings",
    "jobline": "part lines",
    "maintenance": "maintenance jobs",
    "measurement": "wear measurements",
    "meterchange": "meter changes",
    "parameter": "wear parameters",
    "position": "positions",
    "reading": "meter readings",
    "replacementpin": "pins in the replacement plan",
    "reportedvalue": "reported values",
    "savedplan": "replacement plans",
    "serviceplan": "maintenance plans",
    "shift": "shifts",
    "signal": "signals",
    "supplier": "suppliers",
    "system": "systems",
    "target": "targets",
    "token": "tokens",
    "tracker": "trackers",
    "trackerassignment": "tracker assignments",
    "transfer": "transfers",
    "unit": "serial units",
    "vehicle": "vehicles",
    "vehiclecheck": "vehicle checks",
    "vehiclemodel": "vehicle models",
    "vehicleneed": "vehicles needed",
}


class AddPlurals(migrations.SeparateDatabaseAndState):
    """`AlterModelOptions` would repeat each model's other options, and build every model anew for each."""

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        for name, plural in PLURALS.items():
            state.models[app_label, name].options["verbose_name_plural"] = plural


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0027_identities"),
    ]

    operations = [
        AddPlurals(),
        migrations.AddField(
            model_name="channel",
            name="language",
            field=models.CharField(
                blank=True,
                choices=fleet.features.notifications.models.offered_languages,
                db_default="en-gb",
                default="en-gb",
                help_text="If an account with this address has chosen a language, that one is used.",
                max_length=10,
                verbose_name="language",
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="language",
            field=models.CharField(blank=True, db_default="", default="", editable=False, max_length=10),
        ),
    ]
