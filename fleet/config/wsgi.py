import gc
import sys

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from fleet.config.environment import load_settings
from fleet.platform.serving.wsgi import normalize_request

load_settings()
_django = get_wsgi_application()

from fleet.platform.serving.routing import in_lanes  # noqa: E402 (it needs the models)

application = normalize_request(in_lanes(_django))
get_resolver().check()  # imports the pages now: a tracker would not wait that long for its first reply
sys.setswitchinterval(0.001)  # a short request waits this long for a busy thread, after each query
gc.freeze()  # or every full collection would stall a request while it walks the libraries
