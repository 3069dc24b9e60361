from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0023_stored_views")]

    operations: list[migrations.operations.base.Operation] = []
