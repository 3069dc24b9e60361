from django.db import migrations, models

import fleet.platform.models.fields


class Migration(migrations.Migration):
    dependencies = [("fleet", "0019_checkpoints")]

    operations = [
        migrations.AddField(
            model_name="feed",
            name="database",
            field=models.CharField(
                blank=True,
                max_length=200,
                validators=[fleet.platform.models.fields.check_text],
                verbose_name="Geotab database",
            ),
        ),
        migrations.AddField(
            model_name="feed",
            name="password",
            field=models.CharField(
                blank=True,
                max_length=500,
                validators=[fleet.platform.models.fields.check_text],
                verbose_name="password",
            ),
        ),
        migrations.AddField(
            model_name="feed",
            name="session_url",
            field=models.TextField(blank=True, editable=False),
        ),
        migrations.AddField(
            model_name="feed",
            name="username",
            field=models.CharField(
                blank=True,
                max_length=500,
                validators=[fleet.platform.models.fields.check_text],
                verbose_name="user name",
            ),
        ),
        migrations.AlterField(
            model_name="feed",
            name="format",
            field=models.CharField(
                choices=[
                    ("aemp", "ISO 15143-3 (AEMP 2.0)"),
                    ("rfms4", "rFMS 4"),
                    ("rfms2", "rFMS 2.1"),
                    ("samsara", "Samsara"),
                    ("geotab", "Geotab"),
                ],
                default="aemp",
                max_length=20,
                verbose_name="format",
            ),
        ),
        migrations.AlterField(
            model_name="feed",
            name="login",
            field=models.CharField(
                choices=[
                    ("bearer", "bearer token"),
                    ("basic", "user name and password"),
                    ("oauth2", "OAuth2 client credentials"),
                    ("password_grant", "OAuth2 password grant"),
                ],
                default="bearer",
                max_length=20,
                verbose_name="login",
            ),
        ),
        migrations.AlterField(
            model_name="feed",
            name="secret",
            field=models.CharField(
                blank=True,
                max_length=8000,
                validators=[fleet.platform.models.fields.check_text],
                verbose_name="token or client secret",
            ),
        ),
        migrations.AlterField(
            model_name="feed",
            name="url",
            field=models.CharField(
                help_text="For AEMP the first page, ending in /Fleet/1. For rFMS it ends in /vehiclestatuses. For Samsara https://api.samsara.com or https://api.eu.samsara.com. For Geotab https://my.geotab.com.",
                max_length=2000,
                validators=[fleet.platform.models.fields.check_text],
                verbose_name="address",
            ),
        ),
    ]
