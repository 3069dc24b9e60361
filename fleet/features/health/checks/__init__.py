"""The checks of the queue. Of two that find equal harm, the one named first here is shown first."""

from fleet.features.health.checks import of_meters, of_names, of_time

CHECKS = {
    check.name: check
    for check in (
        of_time.IMPOSSIBLE_DATES,
        of_time.LOG_START,
        of_time.LEFT_OPEN,
        of_time.SILENT,
        of_names.VEHICLES,
        of_meters.METER_CHANGES,
        of_meters.DEVICES,
        of_names.NAMES,
        of_names.POSITIONS,
        of_meters.SUSPECTS,
        of_meters.HELD,
    )
}
