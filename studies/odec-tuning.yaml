name: odec-tuning
description: Whether tuning ODEC pays on the outer folds, and what makes it generalise.
seed: 0
data: synthetic-cough    # for real coughs: --data covid19-cough

features: odec
model: odec
evaluations: 260
folds: 5

# Each tuned method adds to the one above it.
methods:
  - {name: untuned ensemble, model: ensemble}    # on all 118 columns
  - {name: untuned odec}                         # on the ten that best separate the classes
  - &paper
    name: one split
    optimiser: cmbo
    metric: accuracy
    validation: 0.2
  - &auc
    <<: *paper
    name: by AUC
    metric: auc
  - &ten
    <<: *auc
    name: ten best trials
    ensemble: 10
  - &folds
    <<: *ten
    name: inner folds
    validation: 3
    pruner: median
  - <<: *folds
    name: calibrated
    calibrate: true
    threshold: accuracy

tables:
  - name: tuning
    title: Tuned ODEC beside its untuned ensemble
    metrics: [accuracy, balanced_accuracy, auc, best_value, search_seconds]
    methods_in: rows
  - {name: comparison, kind: comparison, metric: auc}

quick:
  evaluations: 12
  folds: 2
