from django import template

from fleet.features.alerts import wording

register = template.Library()
for _function in (wording.subject, wording.reason, wording.evidence_path):
    register.filter(_function)
