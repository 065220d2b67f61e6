name: best
description: The best honest classifier; one search over the feature sets and the model families.
seed: 0
data: synthetic-lung     # any data set will do: --data PATH

features:
  - texture
  - whisper              # pretrained weights, 150 MB, downloaded once
  - odec
  - {name: meister, rate: 8000}    # no set above 8 kHz, so that none sees a source's bandwidth
  - lpcc
  - wavelet-bispectrum
  - power-spectrum
  - mfcc-frames
  - log-mel
  # Small images, so that thousands of them fit in memory beside the rest.
  - {name: mfcc-zcr-kurtosis, rate: 8000, rows: 24}
  - {name: bispectral-image, rate: 8000, rows: 16}
  - {name: scalogram, rate: 8000, rows: 48, scales: 32}
model:
  name: any
  of:                    # `select` keeps the slower families to their best columns
    - kernel-ridge
    - {name: logistic, select: 1000}
    - {name: svm, select: 300}
    - {name: gradient-boosting, select: 100, max_bins: 32}
    - {name: random-forest, select: 100, n_estimators: 50}
    - {name: knn, select: 100}
    - {name: fine-tree, select: 100}
    - {name: rusboost, select: 100, n_estimators: 30}
    - {name: subspace-discriminant, select: 300, n_estimators: 30}
    - {name: naive-bayes, select: 100}
    - {name: bayes-net, select: 100}
    - {name: decision-table, select: 30}
    - {name: mcdm, select: 30}
    - {name: ensemble, select: 128}      # ODEC's LSTM, DNN and RBF network
    - {name: dnn, select: 128}
    - {name: mlp, select: 128}
    - {name: rnn, select: 128}
    # These read any one set of frames or images.
    - {name: gmm-ubm, components: 16}
    - {name: hmm, iterations: 5}
    - augmented-cnn
    - {name: image-cnn, filters: 8, epochs: 8, batch_size: 32}
    - {name: resnet50, units: 256}       # pretrained weights, 100 MB, downloaded once

metric: auc              # far less noisy than a count of errors
validation: 3
pruner: {name: median, n_startup_trials: 5}
ensemble: 5
calibrate: true
threshold: score
evaluations: 50
folds: 5

methods:
  - name: best
    optimiser: {name: tpe, startup: 20}
    start:               # what did well in development; the search is free to leave it
      - &first
        family: kernel-ridge
        kernel-ridge__alpha: 0.3
        kernel-ridge__width: 1.5
        weight_texture: 1
        weight_whisper: 0.5
        weight_odec: 0
        weight_meister: 0
        weight_lpcc: 0
        weight_wavelet-bispectrum: 0
        weight_power-spectrum: 0
      - {<<: *first, weight_whisper: 0, weight_odec: 0.25, weight_lpcc: 0.25}
      - {<<: *first, weight_odec: 0.25, weight_meister: 0.25}
  - name: untuned svm
    features: mfcc
    model: svm
    calibrate: false
    threshold: null

quick:
  features: [texture, odec, lpcc, power-spectrum, log-mel]
  model.of: [kernel-ridge, {name: logistic, select: 1000}, {name: knn, select: 100}, augmented-cnn]
  data.size: 120
  evaluations: 10
  ensemble: 2
  folds: 2
