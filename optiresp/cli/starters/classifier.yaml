# yaml-language-server: $schema=optiresp.schema.json
# `optiresp list` shows every name that can stand here, and `optiresp check` estimates the time.
name: NAME
seed: 0                  # every split, search and fit follows from this

# A named set, or the path of your own: a folder per class, a manifest or a public set's folder.
# With options:  data: {path: recordings, positive: covid}
data: synthetic-cough

features: mfcc           # or with settings:  {name: mfcc, rate: 16000}
model: svm
space: default           # or your own variables:  {C: {type: float, low: 0.1, high: 100, log: true}}

# Starts from the model's defaults, scores candidates on inner folds, and averages the best.
# Any key that you add, such as `metric: f1` or `validation: 3`, overrules it.
recipe: careful
optimisers: [auto, cmbo, random]    # random search shows what the budget alone buys
evaluations: 40          # exact, for every optimiser on every fold
population: 10

folds: 5                 # outer folds, each subject on one side
repeats: 1               # more repeats tell smaller differences apart

methods:                 # further methods, scored on the same splits
  - name: untuned        # the model as it comes: what tuning has to beat
