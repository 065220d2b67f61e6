name: odec-plus
description: ODEC's three networks in a space worth searching, against the untuned ensemble.
seed: 0
data: synthetic-cough    # for real sounds: --data covid19-cough, or SPRSound's folder

features: odec           # all 118 columns
model: odec-plus         # tunes each member's learning rate, epochs and width
audio: {zoom: true}
space:
  - default
  - &heard               # and what the networks hear
    features: [odec, texture]
    audio.high: [null, 1000]
start:
  - {features: odec, audio.high: null}
  - {features: texture, audio.high: null}
  - {features: odec, audio.high: 1000}
  - {features: texture, audio.high: 1000}
blend: true
calibrate: true
metric: auc
tune_by: brier
validation: 3
optimisers: [auto, mcmbo, tpe, random]
evaluations: 20
folds: 5
margin: 0.01             # a smaller gap in AUC does not matter

methods:
  # The same three networks at their defaults, on the paper's features.
  - {name: untuned, model: ensemble, audio: {}, calibrate: false}

quick:
  evaluations: 6
  validation: 0.3
  folds: 2
  space: {<<: *heard, rbf_rate: {type: float, low: 0.001, high: 0.05, log: true}}
