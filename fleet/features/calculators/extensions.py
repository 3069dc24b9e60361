"""What the calculators add to the pages of components and wear parameters."""

from fleet.features.calculators.views.prefilled import component_calculators, parameter_calculators
from fleet.features.calculators.views.saved import attached_calculations
from fleet.features.parts.views.detail import LIFE_SECTIONS
from fleet.features.wear.views.parameters import PARAMETER_SECTIONS

LIFE_SECTIONS.add("calculators", lambda page: component_calculators(page.life, page.law_name), order=10)
LIFE_SECTIONS.add("calculations", lambda page: attached_calculations(page.request, page.component), order=20)
PARAMETER_SECTIONS.add("calculators", parameter_calculators)
