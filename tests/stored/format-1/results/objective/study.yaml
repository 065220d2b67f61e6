format_version: 1
name: objective
objective: /project/bowl.py:loss
space:
  x: {type: float, low: -5, high: 5}
  units: {type: int, low: 1, high: 9}
  kind:
    type: choice
    values: [a, b]
optimisers:
- {name: mcmbo}
- {name: slno}
- {name: random}
evaluations: 12
population: 4
tracking: {enabled: false, experiment: null, trial_runs: false}
seed: 0
repeats: 1
tables: []
figures: []
methods: []
data_digest: null
versions:
  optiresp: '0.1.0'
  python: '3.11.7'
  numpy: '2.4.6'
  scipy: '1.17.1'
  scikit-learn: '1.9.1'
  imbalanced-learn: '0.14.2'
  optuna: '5.1.0'
  cmaes: '0.13.1'
  tensorflow: '2.22.0'
  keras: '3.16.0'
  librosa: '0.11.0'
  soundfile: '0.14.0'
  av: '18.1.1'
  soxr: '1.2.0'
  mlflow: '3.18.2'
resolved:
  kind: objective
  identity: b11e4bc552be4e86bedc08b4e0df18e1
  code:
    bowl.py: '2009006e3e1ef5f4'
  notices: []
  problems: []
  methods:
  - name: mcmbo
    axes: {optimiser: mcmbo}
    optimiser: {name: mcmbo}
    space:
      x: {type: float, low: -5.0, high: 5.0}
      units: {type: int, low: 1, high: 9}
      kind:
        type: choice
        values: [a, b]
    evaluations: 12
    population: 4
    objective: /project/bowl.py:loss
  - name: slno
    axes: {optimiser: slno}
    optimiser: {name: slno}
    space:
      x: {type: float, low: -5.0, high: 5.0}
      units: {type: int, low: 1, high: 9}
      kind:
        type: choice
        values: [a, b]
    evaluations: 12
    population: 4
    objective: /project/bowl.py:loss
  - name: random
    axes: {optimiser: random}
    optimiser: {name: random}
    space:
      x: {type: float, low: -5.0, high: 5.0}
      units: {type: int, low: 1, high: 9}
      kind:
        type: choice
        values: [a, b]
    evaluations: 12
    population: 4
    objective: /project/bowl.py:loss
  retired: []
