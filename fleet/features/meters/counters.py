"""The sources of a Traccar tracker, one for each counter. Their names tell the cleaning what to trust."""

FROM_VEHICLE = "obdOdometer"

COUNTERS = (FROM_VEHICLE, "odometer", "totalDistance")  # in order of preference

HOURS_ONLY = "hours"

SOURCE_KINDS = (*COUNTERS, HOURS_ONLY)


def source_name(device: str, counter: str) -> str:
    return f"traccar {counter} {device}"


def read_source_name(name: str) -> tuple[str, str] | None:
    """The device and counter, if `source_name` made the name."""
    match name.split(" ", 2):
        case ["traccar", counter, device] if counter in SOURCE_KINDS:
            return device, counter
    return None
