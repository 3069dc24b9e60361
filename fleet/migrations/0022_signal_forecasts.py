from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0021_signals"),
    ]

    operations = [
        migrations.AlterField(
            model_name="alert",
            name="kind",
            field=models.CharField(
                choices=[
                    ("readiness", "Readiness under target"),
                    ("failure_flow", "More failures than usual"),
                    ("residual_life", "Wear limit before the next check"),
                    ("overdue_service", "Overdue service"),
                    ("repeat_repair", "Repeat repair"),
                    ("fault_code", "Watched fault code"),
                    ("silent_tracker", "Silent tracker"),
                    ("signal", "Abnormal signal"),
                    ("severe_defect", "Severe defect"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="SignalResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("subject_id", models.BigIntegerField()),
                ("block", models.BigIntegerField(default=0)),
                ("terms", models.CharField(max_length=32)),
                ("samples", models.CharField(max_length=32)),
                ("rests_until", models.DateTimeField()),
                ("facts", models.JSONField(default=dict)),
                ("data", models.BinaryField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("kind", "subject_id", "block"), name="signal_result_key")
                ],
            },
        ),
    ]
