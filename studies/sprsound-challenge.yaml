name: sprsound-challenge
description: The four tasks of SPRSound's 2022 challenge, trained on the training set alone.
seed: 0
data: synthetic-lung     # a stand-in; give SPRSound's folder with --data
tasks: [1-1, 1-2, 2-1, 2-2]
split: official
metric: score

# Every setting was chosen on folds of training patients, as the cut-offs are in each run.
validation: 5
cutoffs: score
against: untuned
export: false            # an export is refitted on all the data, the test set included

methods:
  - &events
    name: optiresp
    tasks: [1-1, 1-2]
    features: [texture, resnet18, whisper]    # pretrained weights, downloaded once
    model: {name: any, of: [ridge], weight_resnet18: 0.6, weight_whisper: 0.4}    # about a third each
    context: true
  # The challenge gave each test event as a file of its own, so this is the stricter comparison.
  - {<<: *events, name: events-alone, context: false, quick: false}
  - name: optiresp
    tasks: [2-1, 2-2]
    model: window-pooling
    optimiser: random    # it draws nothing: the three trials are those of `start`
    blend: true
    tune_by: auc
    space:
      features:
        - &resnet {name: windows, of: resnet18}
        - &texture {name: windows, of: texture, count: 12, audio: {high: 2000, zoom: true}, seconds: 0.5}
        - &whisper {name: windows, of: whisper, count: 10, audio: {high: 1000, zoom: true}, seconds: 0.25}
    start: [{features: *resnet}, {features: *texture}, {features: *whisper}]
    evaluations: 3
  - {name: untuned, features: texture, model: logistic, cutoffs: none}

quick:
  data.limit: 200
  validation: 2
