import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from fleet.wire import evened_out

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.config.settings")
application = evened_out(get_wsgi_application())
get_resolver().check()  # imports the pages now: a tracker would not wait that long for its first reply
gc.freeze()  # or every full collection would stall a request while it walks the libraries
