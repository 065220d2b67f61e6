name: odec-plus
description: ODEC's three networks in a space worth searching, against the untuned ensemble.
seed: 0
data: synthetic-cough    # for real sounds: --data covid19-cough, or SPRSound's folder

features: odec           # all 118 columns
model: odec-plus         # tunes each member's learning rate, epochs and width
weigh: families          # and eight family weights, a power of each column's F, and a scale
recipe: careful
optimisers: [auto, mcmbo, tpe, random]
evaluations: 40
folds: 5
margin: 0.01             # a smaller gap in AUC does not matter

methods:
  - {name: untuned, model: ensemble}    # the same three networks at their defaults

quick:
  evaluations: 6
  validation: 0.3
  folds: 2
  space: {rbf_rate: {type: float, low: 0.001, high: 0.05, log: true}}
