name: bispectral-image-optimisers
description: Eight optimisers on the CNN of Sangle and Gaikwad (2023), and on its bands' weights.
seed: 0
data: synthetic-cough    # for real coughs: --data covid19-cough, or Coswara's folder

# The paper's image is 100 by 256. On that, one fit takes minutes, and this study a day.
features: {name: bispectral-image, rows: 10, bands: 16}
sounds: cough
model: image-cnn
space:
  units: {type: int, low: 16, high: 64}
  epochs: {type: int, low: 3, high: 20, log: true}
  learning_rate: {type: float, low: 0.0005, high: 0.01, log: true}
weigh: families          # eight runs of neighbouring bands
smote: true
recipe: careful
keep_defaults: false     # the paper's 100 epochs would cost more than the rest of a search
optimisers: [mcmbo, cmbo, dhoa, choa, slno, tpe, auto, random]
evaluations: 15
population: 5
ensemble: 2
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
