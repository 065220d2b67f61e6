"""Which classes and functions a stored pipeline may name without the user's say-so."""

import re
from importlib import import_module

from sklearn.base import BaseEstimator

# Estimators of these packages only hold data. Anything else must be named here.
_ESTIMATORS = ("optiresp.models.", "optiresp.evaluation.", "sklearn.", "imblearn.", "hmmlearn.")
# What scikit-learn's fitted classifiers hold: numbers, or arithmetic on numbers.
_PARTS = re.compile(
    r"""numpy\.dtype | sklearn\.(
        calibration\._CalibratedClassifier
      | ensemble\._hist_gradient_boosting\.predictor\.TreePredictor
      | feature_selection\._univariate_selection\.(f_classif|chi2)
      | gaussian_process\.kernels\.(ConstantKernel|DotProduct|Exponentiation|ExpSineSquared
          |Matern|Product|RationalQuadratic|RBF|Sum|WhiteKernel)
      | metrics\._(classification|ranking)\.[a-z0-9_]+_(score|loss)
      | metrics\._dist_metrics\.(?!PyFunc)[A-Za-z]+Distance(32|64)
      | metrics\._scorer\._(Curve)?Scorer
      | model_selection\._split\.[A-Za-z]*(KFold|ShuffleSplit)
      | neighbors\.(_kd_tree\.KDTree|_ball_tree\.BallTree)
      | neural_network\._stochastic_optimizers\.(Adam|SGD)Optimizer
      | tree\._tree\.Tree
      | utils\._bunch\.Bunch
      | utils\._metadata_requests\.(Method)?MetadataRequest
    )""",
    re.VERBOSE,
)


def is_trusted(name: str) -> bool:
    if _PARTS.fullmatch(name):
        return True
    module, _, attribute = name.rpartition(".")
    if not name.startswith(_ESTIMATORS) or "test" in module:
        return False
    try:
        found = getattr(import_module(module), attribute)
    except (ImportError, AttributeError):
        return False
    return isinstance(found, type) and issubclass(found, BaseEstimator)
