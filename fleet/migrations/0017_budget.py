from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0016_warranty_claims")]

    operations: list[migrations.operations.base.Operation] = []
