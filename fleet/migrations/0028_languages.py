from django.db import migrations, models

import fleet.features.notifications.models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0027_identities"),
    ]

    operations = [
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
