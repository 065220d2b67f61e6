format_version: 1
name: classifier
description: Synthetic rows, of which column a tells the class.
data: {path: /project/table.csv, positive: ill}
model: {name: odec, selected: 2, lstm_units: 4, dnn_units: 4, rbf_units: 4, learning_rate: 0.05}
optimisers:
- {name: cmbo}
- {name: random}
evaluations: 6
population: 4
validation: 2.0
ensemble: 2
calibrate: true
threshold: f1
folds: 2
metric: [accuracy]
seed: 0
repeats: 1
tracking: {enabled: true, experiment: null, trial_runs: false}
tables: []
figures: []
methods: []
data_digest: af68af4238fc4945e6443b5b919a35d8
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
  kind: classifier
  identity: '78e27c41a27842f7b1093d9c022609b2'
  code: {}
  notices: []
  problems: []
  methods:
  - name: cmbo
    axes: {optimiser: cmbo}
    optimiser: {name: cmbo}
    space:
      features:
        type: vector
        of: {type: int, low: 0, high: 3}
        length: 2
      weights:
        type: vector
        of: {type: float, low: 0.01, high: 0.99}
        length: 2
      lstm_epochs: {type: int, low: 50, high: 100}
      rbf_epochs: {type: int, low: 50, high: 100}
    evaluations: 6
    population: 4
    objectives:
    - '1 - accuracy'
    model: {name: odec, selected: 2, lstm_units: 4, dnn_units: 4, rbf_units: 4, learning_rate: 0.05}
    validation: 2.0
    ensemble: 2
    calibrate: true
    threshold: f1
    folds: 2
  - name: random
    axes: {optimiser: random}
    optimiser: {name: random}
    space:
      features:
        type: vector
        of: {type: int, low: 0, high: 3}
        length: 2
      weights:
        type: vector
        of: {type: float, low: 0.01, high: 0.99}
        length: 2
      lstm_epochs: {type: int, low: 50, high: 100}
      rbf_epochs: {type: int, low: 50, high: 100}
    evaluations: 6
    population: 4
    objectives:
    - '1 - accuracy'
    model: {name: odec, selected: 2, lstm_units: 4, dnn_units: 4, rbf_units: 4, learning_rate: 0.05}
    validation: 2.0
    ensemble: 2
    calibrate: true
    threshold: f1
    folds: 2
  retired: []
