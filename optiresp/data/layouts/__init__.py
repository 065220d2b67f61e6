"""The layouts that data sets come in, in the order in which they are tried."""

from optiresp.registry import Registry

LAYOUTS = Registry(
    "layout",
    "optiresp.layouts",
    {
        "covid19-cough": "optiresp.data.layouts.covid19_cough:LAYOUT",
        "sprsound": "optiresp.data.layouts.sprsound:LAYOUT",
    },
)
