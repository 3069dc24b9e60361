import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from fleet.platform.wsgi import normalize_request

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.config.settings")
application = normalize_request(get_wsgi_application())
get_resolver().check()  # imports the pages now: a tracker would not wait that long for its first reply
gc.freeze()  # or every full collection would stall a request while it walks the libraries
