import json
from typing import Any

from django.db import migrations, models

from fleet.platform.encryption import decrypt
from fleet.platform.encryption.fields import EncryptedDict, EncryptedText
from fleet.platform.encryption.places import as_stored
from fleet.platform.models.fields import check_text

COLUMNS = {
    "Channel": ("address", "secret"),
    "Feed": ("url", "token_url", "secret", "password", "access_token", "session_url", "cursor"),
}


def encrypt_secrets(apps: Any, schema_editor: Any) -> None:
    """The new fields read clear text as it is, and encrypt what they write."""
    found = apps.get_model("fleet", "Change").objects.filter(kind__in=["feeds", "channels"]).exists()
    for name, columns in COLUMNS.items():
        rows = apps.get_model("fleet", name).objects
        for values in rows.values("pk", *columns):
            found = True
            rows.filter(pk=values.pop("pk")).update(**values)
    if found:  # also a deleted one may be left in the free space
        apps.get_model("fleet", "CurrentKey").objects.update_or_create(pk=1, defaults={"traces_left": True})


def decrypt_secrets(apps: Any, schema_editor: Any) -> None:
    for name, columns in COLUMNS.items():
        model = apps.get_model("fleet", name)
        for field in map(model._meta.get_field, columns):
            for pk, stored in model.objects.values_list("pk", as_stored(field)):
                if isinstance(stored, str):
                    plain = json.loads(decrypt(stored)) if field.name == "cursor" else decrypt(stored)
                    model.objects.filter(pk=pk).update(**{field.name: models.Value(plain, field.plain_field)})


class Migration(migrations.Migration):
    dependencies = [("fleet", "0024_damage")]

    operations = [
        migrations.CreateModel(
            name="CurrentKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=8)),
                ("traces_left", models.BooleanField(default=False)),
            ],
        ),
        migrations.AlterField(
            model_name="channel",
            name="address",
            field=EncryptedText(
                max_length=2000, only_urls=True, validators=[check_text], verbose_name="address"
            ),
        ),
        migrations.AlterField(
            model_name="channel",
            name="secret",
            field=EncryptedText(blank=True, editable=False, max_length=100),
        ),
        migrations.AlterField(
            model_name="feed",
            name="access_token",
            field=EncryptedText(blank=True, editable=False),
        ),
        migrations.AlterField(
            model_name="feed",
            name="cursor",
            field=EncryptedDict(default=dict, editable=False),
        ),
        migrations.AlterField(
            model_name="feed",
            name="password",
            field=EncryptedText(blank=True, max_length=500, validators=[check_text], verbose_name="password"),
        ),
        migrations.AlterField(
            model_name="feed",
            name="secret",
            field=EncryptedText(
                blank=True, max_length=8000, validators=[check_text], verbose_name="token or client secret"
            ),
        ),
        migrations.AlterField(
            model_name="feed",
            name="session_url",
            field=EncryptedText(blank=True, editable=False),
        ),
        migrations.AlterField(
            model_name="feed",
            name="token_url",
            field=EncryptedText(
                blank=True, max_length=2000, validators=[check_text], verbose_name="OAuth2 token address"
            ),
        ),
        migrations.AlterField(
            model_name="feed",
            name="url",
            field=EncryptedText(
                help_text="For AEMP the first page, ending in /Fleet/1. For rFMS it ends in /vehiclestatuses. For Samsara https://api.samsara.com or https://api.eu.samsara.com. For Geotab https://my.geotab.com.",
                max_length=2000,
                validators=[check_text],
                verbose_name="address",
            ),
        ),
        migrations.RunPython(encrypt_secrets, decrypt_secrets),
    ]
