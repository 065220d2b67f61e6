name: tabular
description: No audio; three scikit-learn classifiers tuned on a table that scikit-learn ships.
seed: 0
data: breast-cancer      # also: --data wine, iris or digits, or a CSV with a `label` column

evaluations: 40
metric: auc
validation: 3            # inner folds; one small validation set would tie most settings
folds: 5

methods:
  - name: "{optimiser} svm"
    model: svm           # one of `optiresp list`, with its default space
    each: &searches
      optimiser: {untuned: none, auto: auto, tpe: tpe, mcmbo-plus: mcmbo-plus, random: random}
  - name: "{optimiser} boosting"
    model: gradient-boosting
    each: *searches
  # Any scikit-learn classifier can be named by its module, with a space of your own.
  - name: "{optimiser} tree"
    model: sklearn.tree:DecisionTreeClassifier
    space:
      max_depth: {type: int, low: 1, high: 12}
      min_samples_leaf: {type: int, low: 1, high: 50, log: true}
      ccp_alpha: {type: float, low: 1e-5, high: 0.05, log: true}
      criterion: {type: choice, values: [gini, entropy]}
    each: *searches

tables:
  - name: auc
    kind: pivot
    title: Held-out AUC by model and optimiser
    rows: model
    columns: optimiser
    metric: auc
  - name: accuracy
    kind: pivot
    title: Held-out accuracy by model and optimiser
    rows: model
    columns: optimiser
    metric: accuracy

figures:
  - {name: convergence-svm, kind: convergence, title: Tuning the SVM, methods: "* svm"}
  - {name: convergence-boosting, kind: convergence, title: Tuning boosting, methods: "* boosting"}
  - {name: convergence-tree, kind: convergence, title: Tuning the tree, methods: "* tree"}

quick:
  evaluations: 12
  validation: 0.3
  folds: 2
