description: Synthetic rows, of which column a tells the class.
data: {path: table.csv, positive: ill}
model: {name: odec, selected: 2, lstm_units: 4, dnn_units: 4, rbf_units: 4, learning_rate: 0.05}
optimisers: [cmbo, random]
evaluations: 6
population: 4
validation: 2
ensemble: 2
calibrate: true
threshold: f1
folds: 2
