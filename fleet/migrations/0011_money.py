import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import fleet.platform.models.fields
import fleet.platform.times


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0010_imported_values"),
    ]

    operations = [
        migrations.CreateModel(
            name="ExpenseKind",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=200,
                        unique=True,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="name",
                    ),
                ),
            ],
            options={
                "verbose_name": "kind of expense",
                "verbose_name_plural": "kinds of expense",
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Supplier",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=200,
                        unique=True,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="name",
                    ),
                ),
            ],
            options={
                "verbose_name": "supplier",
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="VehicleClass",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=200,
                        unique=True,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="name",
                    ),
                ),
            ],
            options={
                "verbose_name": "vehicle class",
                "verbose_name_plural": "vehicle classes",
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="fleetsettings",
            name="downtime_day_price",
            field=models.FloatField(
                blank=True,
                help_text="What 24 hours in the workshop lose you. It is shown beside spending, never inside it.",
                null=True,
                validators=[
                    fleet.platform.models.fields.check_number,
                    fleet.platform.models.fields.check_not_negative,
                ],
                verbose_name="price of a day out of service",
            ),
        ),
        migrations.AddField(
            model_name="fleetsettings",
            name="inflation_percent",
            field=models.FloatField(
                blank=True,
                help_text="Brings past costs to today's prices where years are compared. Spending stays as paid.",
                null=True,
                validators=[
                    fleet.platform.models.fields.check_number,
                    django.core.validators.MinValueValidator(-20),
                    django.core.validators.MaxValueValidator(200),
                ],
                verbose_name="inflation, % a year",
            ),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="purchase_price",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.platform.models.fields.check_number,
                    fleet.platform.models.fields.check_not_negative,
                ],
                verbose_name="purchase price",
            ),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="sale_price",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.platform.models.fields.check_number,
                    fleet.platform.models.fields.check_not_negative,
                ],
                verbose_name="sale price",
            ),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="warranty_km",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    fleet.platform.models.fields.check_number,
                    fleet.platform.models.fields.check_not_negative,
                ],
                verbose_name="warranty up to odometer",
            ),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="warranty_until",
            field=models.DateField(
                blank=True,
                help_text="Its last day under warranty.",
                null=True,
                validators=[fleet.platform.times.check_year],
                verbose_name="warranty until",
            ),
        ),
        migrations.AddField(
            model_name="jobline",
            name="supplier",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="fleet.supplier",
                verbose_name="supplier",
            ),
        ),
        migrations.AddField(
            model_name="vehicle",
            name="vehicle_class",
            field=models.ForeignKey(
                blank=True,
                help_text="Like vehicles of several models, such as city buses.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="fleet.vehicleclass",
                verbose_name="class",
            ),
        ),
        migrations.CreateModel(
            name="Expense",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "date",
                    models.DateField(
                        db_index=True, validators=[fleet.platform.times.check_year], verbose_name="date"
                    ),
                ),
                (
                    "amount",
                    models.FloatField(
                        help_text="Negative for a credit.",
                        validators=[fleet.platform.models.fields.check_number],
                        verbose_name="amount",
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, it is given one.",
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="reference",
                    ),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.origin",
                    ),
                ),
                (
                    "vehicle",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.vehicle",
                        verbose_name="vehicle",
                    ),
                ),
                (
                    "kind",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.expensekind",
                        verbose_name="kind",
                    ),
                ),
            ],
            options={
                "verbose_name": "expense",
                "constraints": [models.UniqueConstraint(fields=("vehicle", "reference"), name="expense_key")],
            },
        ),
    ]
