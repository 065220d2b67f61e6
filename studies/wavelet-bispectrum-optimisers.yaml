name: wavelet-bispectrum-optimisers
description: Eight optimisers on the weighted k-NN of Dubey et al. (2020), and on its features' weights.
seed: 0
# For real lung sounds, give --data the folder of SPRSound or ICBHI.
data: {name: synthetic-lung, task: three-class}

features: wavelet-bispectrum
model: weighted-knn      # one of the three for which the paper claims 100%; tunes k
weigh: columns
recipe: careful
optimisers: [mcmbo, cmbo, dhoa, choa, slno, tpe, auto, random]
evaluations: 100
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
