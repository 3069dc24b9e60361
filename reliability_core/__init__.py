"""The engine: numbers in, frozen results out.

Every method of the catalogue is importable from here (``from reliability_core import fit_life``).
Subjects load on first use, so importing the package itself costs nothing.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from reliability_core.errors import InputError as InputError

if TYPE_CHECKING:  # for editors and type checkers; a method that is not listed is importable all the same
    from reliability_core.corrosion.life import corrosion_life as corrosion_life
    from reliability_core.corrosion.oxide import oxide_film_growth as oxide_film_growth
    from reliability_core.cracks.defects import defect_survival as defect_survival
    from reliability_core.cracks.growth import crack_growth_life as crack_growth_life
    from reliability_core.cracks.inspection import crack_inspection_interval as crack_inspection_interval
    from reliability_core.cracks.intensity import stress_intensity as stress_intensity
    from reliability_core.cracks.microcracks import microcrack_life as microcrack_life
    from reliability_core.diagnostics.interval import diagnostic_interval as diagnostic_interval
    from reliability_core.diagnostics.limits import diagnostic_limits as diagnostic_limits
    from reliability_core.diagnostics.oil_iron import oil_iron_wear as oil_iron_wear
    from reliability_core.diagnostics.panel import expert_assessment as expert_assessment
    from reliability_core.diagnostics.parameter_choice import (
        diagnostic_parameter_choice as diagnostic_parameter_choice,
    )
    from reliability_core.diagnostics.residual import residual_life as residual_life
    from reliability_core.diagnostics.vibration import vibration_clearance as vibration_clearance
    from reliability_core.drift.detection import find_drifts as find_drifts
    from reliability_core.economics.life import economic_life as economic_life
    from reliability_core.fatigue.counting import rainflow_count as rainflow_count
    from reliability_core.fatigue.damage import fatigue_damage as fatigue_damage
    from reliability_core.fatigue.endurance import part_endurance_limit as part_endurance_limit
    from reliability_core.fatigue.life_scatter import fatigue_life_distribution as fatigue_life_distribution
    from reliability_core.fatigue.safety import fatigue_safety_factor as fatigue_safety_factor
    from reliability_core.fatigue.sn_fit import sn_curve_fit as sn_curve_fit
    from reliability_core.fatigue.spectrum import load_spectrum_statistics as load_spectrum_statistics
    from reliability_core.fatigue.tribo import tribo_fatigue_system as tribo_fatigue_system
    from reliability_core.field_data.groups import fit_weibull_groups as fit_weibull_groups
    from reliability_core.field_data.life_fit import compare_laws as compare_laws
    from reliability_core.field_data.life_fit import fit_life as fit_life
    from reliability_core.field_data.product_limit import kaplan_meier as kaplan_meier
    from reliability_core.field_data.recurrence import recurrent_events as recurrent_events
    from reliability_core.forecasting.degradation import degradation_forecast as degradation_forecast
    from reliability_core.heat.acceleration import accelerated_heat_test as accelerated_heat_test
    from reliability_core.heat.activation import activation_parameters as activation_parameters
    from reliability_core.heat.duty import rupture_duty_reliability as rupture_duty_reliability
    from reliability_core.heat.rupture import rupture_life as rupture_life
    from reliability_core.heat.scatter import rupture_scatter_reliability as rupture_scatter_reliability
    from reliability_core.indicators.availability import (
        availability_coefficients as availability_coefficients,
    )
    from reliability_core.indicators.fleet_states import fleet_state_statistics as fleet_state_statistics
    from reliability_core.indicators.flow import failure_flow as failure_flow
    from reliability_core.indicators.maintainability import (
        maintainability_indicators as maintainability_indicators,
    )
    from reliability_core.indicators.survival import survival_table as survival_table
    from reliability_core.indicators.workshop_quality import maintenance_quality as maintenance_quality
    from reliability_core.life.acceleration import accelerated_test_factor as accelerated_test_factor
    from reliability_core.life.curves import life_law as life_law
    from reliability_core.life.early_failures import early_failure_forecast as early_failure_forecast
    from reliability_core.life.goodness_of_fit import grouped_goodness_of_fit as grouped_goodness_of_fit
    from reliability_core.life.sample_size import sample_size_plan as sample_size_plan
    from reliability_core.life.summary import life_sample_summary as life_sample_summary
    from reliability_core.life.suspended_test import suspended_test_table as suspended_test_table
    from reliability_core.signal_life.learning import learn_life as learn_life
    from reliability_core.signal_life.runs import SignalRun as SignalRun
    from reliability_core.systems.causes import failure_cause as failure_cause
    from reliability_core.systems.common_load import series_common_load as series_common_load
    from reliability_core.systems.counts import failure_counts as failure_counts
    from reliability_core.systems.interference import stress_strength as stress_strength
    from reliability_core.systems.structure import system_reliability as system_reliability
    from reliability_core.wear.life import wear_life as wear_life
    from reliability_core.wear.measurement import wear_measurement as wear_measurement
    from reliability_core.wear.permissible import permissible_wear as permissible_wear

# Public functions that have no form or route of their own.
_MODULE_OF = {
    "compare_laws": "field_data.life_fit",
    "fit_weibull_groups": "field_data.groups",
    "find_drifts": "drift.detection",
    "learn_life": "signal_life.learning",
    "SignalRun": "signal_life.runs",
}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        from reliability_core.catalogue.registry import all_methods

        return sorted(["InputError", *_MODULE_OF, *all_methods()])
    if name in _MODULE_OF:
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
    # `from reliability_core import laws` asks here first, and must not load every subject.
    if name.isidentifier() and not name.startswith("_") and find_spec(f"{__name__}.{name}") is None:
        from reliability_core.catalogue.registry import find_method

        if found := find_method(name):
            globals()[name] = found.function
            return found.function
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__getattr__("__all__")})
