"""The built-in models: each name, and the function that builds it.

A user's `module:Class` is loaded in the same way as these. This module imports nothing, so that
`--help` can list the names at once.
"""

_CATALOG = "forecaster.models.catalog"

MODELS = {
    "ensemble": f"{_CATALOG}:ensemble",
    "llwnn": f"{_CATALOG}:llwnn",
    "llwnn-pany": f"{_CATALOG}:llwnn_pany",
    "lssvm": f"{_CATALOG}:lssvm",
    "dbn": f"{_CATALOG}:dbn",
    "mlp": f"{_CATALOG}:mlp",
    "ridge": f"{_CATALOG}:ridge",
    "yesterday": f"{_CATALOG}:yesterday",
    "last-week": f"{_CATALOG}:last_week",
}
MODEL_NAMES = tuple(MODELS)
PRETRAINED = {"chronos": f"{_CATALOG}:chronos", "ensemble-chronos": f"{_CATALOG}:ensemble_chronos"}
"""These need an extra. `NAME=SOURCE` takes the weights from a folder, or by another hub name."""
DEFAULT_MODEL = "ensemble"
