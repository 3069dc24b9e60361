from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0018_replacement_plans")]

    operations: list[migrations.operations.base.Operation] = []
