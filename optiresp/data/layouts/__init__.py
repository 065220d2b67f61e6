"""The layouts that data sets come in."""

from optiresp._support.registry import Registry

LAYOUTS = Registry(
    "layout",
    "optiresp.layouts",
    {
        "covid19-cough": "optiresp.data.layouts.covid19_cough:LAYOUT",
        "sprsound": "optiresp.data.layouts.sprsound:LAYOUT",
        "icbhi": "optiresp.data.layouts.icbhi:LAYOUT",
        "coughvid": "optiresp.data.layouts.coughvid:LAYOUT",
        "kaggle-cough": "optiresp.data.layouts.kaggle_cough:LAYOUT",
        "coswara": "optiresp.data.layouts.coswara:LAYOUT",
        "cambridge": "optiresp.data.layouts.cambridge:LAYOUT",
        "virufy": "optiresp.data.layouts.virufy:LAYOUT",
        "audacity": "optiresp.data.layouts.audacity:LAYOUT",
        "manifest": "optiresp.data.layouts.manifest:LAYOUT",
        "recordings": "optiresp.data.layouts.manifest:_RECORDINGS",
        "table": "optiresp.data.layouts.table:LAYOUT",
        "folders": "optiresp.data.layouts.folders:LAYOUT",
    },
)
