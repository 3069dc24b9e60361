"""The addresses that may take long, as patterns of their start. `fleet.platform.serving` bounds them."""

HEAVY = (
    # Pages and API routes alike
    "(api/v1/)?(bad-actors|budget|costs|due|economic-life|readiness-outlook|report|spares|trends)/",
    "(api/v1/)?methods/(?!saved/$)[^/]+/(?!reference/)",
    # Pages
    "(replacement|suppliers|warranty)/",
    r"components/(\d+/(replacement/)?)?$",
    "(data-health|defects/labels|job-codes)/$",
    r"imports/\d+/(file|columns|codes|preview)/",
    "overview/",
    r"vehicles/\d+/signals/",
    "fails-next/$",
    # API routes
    "api/v1/(comparisons|component-life|repeat-repairs|replacement-plan|residual-life|schema)/",
    "api/v1/(services-on-time|supplier-comparison|vehicle-needs|warranty-claims|workshop-indicators)/",
)
DOWNLOADS = ("imports/export/",)
