from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0010_imported_values")]

    operations: list[migrations.operations.base.Operation] = []
