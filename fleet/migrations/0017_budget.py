import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("fleet", "0016_warranty_claims")]

    operations = [
        migrations.AddField(
            model_name="channel",
            name="quarter_until",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="channel",
            name="quarterly_report",
            field=models.BooleanField(
                default=False, verbose_name="Send the quarter's report when it has ended"
            ),
        ),
        migrations.AddField(
            model_name="channel",
            name="year_until",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="channel",
            name="yearly_report",
            field=models.BooleanField(default=False, verbose_name="Send the year's report on 1 January"),
        ),
        migrations.AlterField(
            model_name="issuedreport",
            name="span",
            field=models.CharField(
                choices=[("week", "Week"), ("month", "Month"), ("quarter", "Quarter"), ("year", "Year")],
                max_length=7,
            ),
        ),
    ]
