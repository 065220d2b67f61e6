# yaml-language-server: $schema=optiresp.schema.json
# `optiresp list` shows every name that can stand here, and `optiresp check` estimates the time.
name: NAME
seed: 0                  # every split, search and fit follows from this

# A named set, or the path of your own: a folder per class, a manifest or a public set's folder.
# With options:  data: {path: recordings, positive: covid}
data: synthetic-cough

features: mfcc           # or with settings:  {name: mfcc, rate: 16000}
model: svm
space:                   # `default` gives the model's own variables
  C: {type: float, low: 1e-2, high: 1e3, log: true}
  gamma: {type: float, low: 1e-4, high: 1, log: true}

optimisers: [auto, cmbo, random]    # random search shows what the budget alone buys
evaluations: 40          # exact, for every optimiser on every fold
population: 10
metric: auc              # what the search improves, on validation rows
validation: 3            # inner folds; below 1, the share of one validation split

folds: 5                 # outer folds, each subject on one side
repeats: 1               # more repeats tell smaller differences apart

methods:                 # further methods, scored on the same splits
  - name: untuned
