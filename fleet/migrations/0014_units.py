from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0013_job_stages")]

    operations: list[migrations.operations.base.Operation] = []
