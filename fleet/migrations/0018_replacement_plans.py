from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0017_budget")]

    operations: list[migrations.operations.base.Operation] = []
