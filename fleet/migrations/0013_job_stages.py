from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0012_attachments")]

    operations: list[migrations.operations.base.Operation] = []
