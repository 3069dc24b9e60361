from django import template

from fleet.alerts import wording

register = template.Library()
for _function in (wording.subject, wording.reason, wording.evidence_path):
    register.filter(_function)
