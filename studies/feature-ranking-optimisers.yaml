name: feature-ranking-optimisers
description: Eight optimisers on the SVM of Meister et al. (2021), and on its features' weights.
seed: 0
data: synthetic-cough    # for real coughs: --data covid19-cough, or Coswara's folder

features: meister
sounds: cough
model: svm               # tunes C and gamma
weigh: families          # the paper's fifteen features
recipe: careful
optimisers: [mcmbo, cmbo, dhoa, choa, slno, tpe, auto, random]
evaluations: 40
population: 8
validation: 0.25
folds: 5

methods:
  - name: untuned

tables:
  - name: optimisers
    title: The optimisers compared, at equal budgets
    metrics: [accuracy, balanced_accuracy, auc]
    methods_in: rows
  - {name: fitness, kind: fitness, title: The final fitness of each search, groups: optimisers}

quick:
  data.size: 48
  evaluations: 8
  population: 4
  folds: 2
