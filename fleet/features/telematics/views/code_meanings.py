"""What can be told from a fault code's form alone."""

from django.utils.translation import gettext_lazy as _

from fleet.features.telematics.models.fault_codes import FaultCode

_OBD2_AREAS = {"P": _("powertrain"), "C": _("chassis"), "B": _("body"), "U": _("network")}
_FAILURE_MODES = {  # by J1939's FMI
    0: _("too high, most severe"),
    1: _("too low, most severe"),
    2: _("erratic"),
    3: _("voltage high"),
    4: _("voltage low"),
    5: _("current low"),
    6: _("current high"),
    7: _("mechanical"),
    8: _("abnormal frequency"),
    9: _("abnormal update rate"),
    10: _("abnormal rate of change"),
    11: _("unknown cause"),
    12: _("bad device"),
    13: _("out of calibration"),
    14: _("special instruction"),
    15: _("too high, least severe"),
    16: _("too high, moderately severe"),
    17: _("too low, least severe"),
    18: _("too low, moderately severe"),
    19: _("bad network data"),
    20: _("drifted high"),
    21: _("drifted low"),
    31: _("condition present"),
}


def meaning(line: FaultCode) -> str:
    """The sender's description, if it gave one."""
    if line.description:
        return line.description
    if line.standard == FaultCode.Standard.OBD2:
        return f"OBD-II: {_OBD2_AREAS[line.code[0]]}"
    if line.fmi in _FAILURE_MODES:
        return f"J1939: {_FAILURE_MODES[line.fmi]}"
    return str(line.get_standard_display())
