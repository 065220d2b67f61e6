# yaml-language-server: $schema=optiresp.schema.json
# `optiresp list` shows every name that can stand here, and `optiresp check` estimates the time.
name: NAME
seed: 0                  # every search follows from this

objective: objective.py:loss    # called with one dict; returns a number
direction: minimise
space:
  rate: {type: float, low: 1e-4, high: 1e-1, log: true}
  units: {type: int, low: 5, high: 255}
  kind: {type: choice, values: [lstm, dnn]}

optimisers: [auto, cmbo, tpe, random]    # random search shows what the budget alone buys
evaluations: 60          # exact, for every optimiser
population: 10
repeats: 5               # searches with other seeds, so that luck can be told from skill
# trial_timeout: 600     # seconds; a trial that takes longer is stopped, and the study goes on
