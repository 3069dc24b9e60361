import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0026_sign_in"),
    ]

    operations = [
        migrations.CreateModel(
            name="Identity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issuer", models.TextField(verbose_name="issuer")),
                ("subject", models.TextField(verbose_name="subject")),
                ("name", models.TextField(verbose_name="name")),
                ("groups", models.JSONField(default=list, verbose_name="groups")),
                ("admitted", models.BooleanField(default=True, verbose_name="has access")),
                ("seen_at", models.DateTimeField(verbose_name="last seen")),
                (
                    "first_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="identity",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="account",
                    ),
                ),
            ],
            options={
                "verbose_name": "outside identity",
                "verbose_name_plural": "outside identities",
                "constraints": [models.UniqueConstraint(fields=("issuer", "subject"), name="identity_key")],
            },
        ),
    ]
