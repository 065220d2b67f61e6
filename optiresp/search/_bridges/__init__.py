"""Our optimisers inside scikit-learn and Optuna."""
