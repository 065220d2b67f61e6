name: autotune
description: A model for your own recordings or table; it searches the audio, the features and the classifier.
seed: 0
data: synthetic-lung     # give your own with --data PATH

metric: auc
evaluations: 24
folds: 5
against: [untuned, best]
export: autotune

methods:
  - name: autotune
    recipe: autotune     # a portfolio of pipelines that suits the data, a search, and a blend
    optimiser: auto
    cutoffs: score
  - {name: untuned, features: mfcc, model: svm}
  - name: best           # the best pipeline that we could pick by hand
    optional: true       # left out for a table, or without Whisper's weights
    features: [texture, whisper]
    model: {name: any, of: [fourier-ridge], weight_whisper: 0.5}
    validation: 3
    context: true
    cutoffs: score

quick:
  evaluations: 6
  data.limit: 200
  folds: 2
