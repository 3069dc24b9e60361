from datetime import timedelta

from django.utils import timezone

from fleet.features.alerts.raising import update_alerts
from fleet.features.notifications.composing import queue_alerts, queue_reports
from fleet.features.notifications.sending import delete_old_messages, send_due_messages
from fleet.features.report.services import issue_reports
from fleet.features.wear.forecasting.learning import update_forecasts
from fleet.platform.background import periodic_task
from fleet.records.models import StaleMark
from fleet.results.rebuild.draining import recompute

BACKLOG = timedelta(seconds=30)


@periodic_task(every_s=60)
def check_alerts() -> None:
    """Never judges a fleet that is half rebuilt, as after a large import: it waits for its next run."""
    if not StaleMark.objects.filter(created_at__lt=timezone.now() - BACKLOG).exists():
        recompute()
        update_forecasts(wait=True)
        update_alerts()
        issue_reports(timezone.now())
        queue_reports(timezone.now())
        delete_old_messages()


@periodic_task(every_s=15)
def notify() -> None:
    queue_alerts(timezone.now())
    send_due_messages()
