name: odec-audit
description: One pipeline under the leak-free protocol, and under each shortcut that inflates a score.
seed: 0
data: synthetic-cough    # for real coughs: --data covid19-cough

features: odec
smote: true
model: odec
evaluations: 260
population: 10
folds: 5

# Splitting by recording needs data with subject ids to show anything, and SMOTE unequal classes.
methods:
  - optimiser: mcmbo
    each:
      shortcuts:
        no-shortcut: []
        select-on-test: select-on-test
        smote-before-split: smote-before-split
        split-by-recording: split-by-recording
        all-three: [select-on-test, smote-before-split, split-by-recording]

tables:
  - name: shortcuts
    kind: shortcuts
    against: no-shortcut
    metrics: [accuracy, balanced_accuracy, auc]

quick:
  evaluations: 20
  folds: 3
