name: odec-splits
description: Awais et al. (2023), Figs. 8 to 15; scores against the fold count and the training share.
seed: 0
data: synthetic-cough    # for real coughs: --data covid19-cough

features: odec
evaluations: 260         # for each of 160 searches, so a full run takes over an hour of CPU time
population: 10
folds: 3                 # the random splits at each training share

methods:
  - name: "{optimiser}-odec, {folds} folds"
    group: tuned-by-folds
    model: odec
    each:
      optimiser: &optimisers [dhoa, choa, slno, cmbo, mcmbo]
      folds: &folds [2, 3, 4, 5]
  - name: "cnn, {folds} folds"
    group: untuned-by-folds
    features: mfcc-frames
    model: cnn
    each: {folds: *folds}
    quick: false
  - name: "{model}, {folds} folds"
    group: untuned-by-folds
    each:
      model: &networks [dnn, lstm, rbf, ensemble]
      folds: *folds

  - name: "{optimiser}-odec, {train_share}"
    group: tuned-by-share
    model: odec
    each:
      optimiser: *optimisers
      train_share: &shares {35%: 0.35, 45%: 0.45, 55%: 0.55, 65%: 0.65, 75%: 0.75, 85%: 0.85}
  - name: "cnn, {train_share}"
    group: untuned-by-share
    features: mfcc-frames
    model: cnn
    each: {train_share: *shares}
    quick: false
  - name: "{model}, {train_share}"
    group: untuned-by-share
    each:
      model: *networks
      train_share: *shares

# The paper draws each figure once for each of its data sets, and prints none of their values.
figures:
  - name: optimisers-by-folds
    kind: lines
    title: The optimisers against the number of folds (the paper's Figs. 8 and 10)
    groups: tuned-by-folds
    x: folds
    lines: optimiser
    metrics: &ten [accuracy, f1, mcc, npv, precision, fdr, fnr, fpr, sensitivity, specificity]
  - name: classifiers-by-folds
    kind: lines
    title: The classifiers against the number of folds (the paper's Figs. 9 and 11)
    note: ODEC is tuned by MCMBO.
    groups: untuned-by-folds
    methods: mcmbo-odec, * folds
    x: folds
    lines: model
    metrics: *ten
  - name: optimisers-by-share
    kind: lines
    title: The optimisers against the training share (the paper's Figs. 12 and 14)
    groups: tuned-by-share
    x: train_share
    lines: optimiser
    metrics: *ten
  - name: classifiers-by-share
    kind: lines
    title: The classifiers against the training share (the paper's Figs. 13 and 15)
    note: ODEC is tuned by MCMBO.
    groups: untuned-by-share
    methods: mcmbo-odec, *%
    x: train_share
    lines: model
    metrics: *ten

tables:
  - name: accuracy-by-folds
    kind: pivot
    title: Accuracy against the number of folds
    groups: [tuned-by-folds, untuned-by-folds]
    rows: [model, optimiser]
    columns: folds
  - name: accuracy-by-share
    kind: pivot
    title: Accuracy against the training share
    groups: [tuned-by-share, untuned-by-share]
    rows: [model, optimiser]
    columns: train_share
  - name: comparison
    kind: comparison
    title: The methods compared at five folds
    where: {folds: 5}
    groups: [tuned-by-folds, untuned-by-folds]
  - name: metrics
    title: Every method's ten metrics, as the figures draw them
    metrics: *ten

quick:
  evaluations: 20
  folds: 2
  methods.0.each.folds: [2, 5]
  methods.2.each.folds: [2, 5]
  methods.3.each.train_share: {35%: 0.35, 85%: 0.85}
  methods.5.each.train_share: {35%: 0.35, 85%: 0.85}
