name: odec
description: Awais et al. (2023), Tables 3 and 8; the optimisers compared on the ODEC ensemble.
seed: 0
data: synthetic-cough    # for real coughs: --data covid19-cough

features: odec
model: odec              # tunes ten columns, their weights, two epoch counts and two widths
optimisers: [mcmbo, cmbo, dhoa, choa, slno, tpe, random, auto, mcmbo-plus]
evaluations: 260         # the paper's population of 10 and 25 iterations
population: 10
validation: 0.2
metric: auc              # odec-paper.yaml keeps to the paper's letter, and tunes by accuracy
blend: true              # each method is a weighted blend of its search's trials,
single: true             # and NAME-single is the one best trial of the same search
folds: 5
repeats: 1

methods:
  - {name: untuned, model: ensemble}    # the same three networks, on all 118 columns
  - {name: untuned-ten}                 # and on the ten columns of highest ANOVA F, unweighted

tables:
  - name: table-3
    title: The optimisers compared (the paper's Table 3)
    groups: optimisers
    methods_in: columns
    published:
      - source: Awais et al. (2023), Table 3
        data: Dataset 1
        values:
          mcmbo: {accuracy: 97.93, sensitivity: 97.95, specificity: 97.91, precision: 98.35, fpr: 2.09, fnr: 2.05, npv: 97.91, fdr: 1.65, f1: 98.15, mcc: 0.958}
          cmbo: {accuracy: 93.34, sensitivity: 93.36, specificity: 93.33, precision: 87.50, fpr: 6.67, fnr: 6.64, npv: 93.33, fdr: 12.50, f1: 90.34, mcc: 0.854}
          dhoa: {accuracy: 91.68, sensitivity: 91.68, specificity: 91.69, precision: 84.65, fpr: 8.31, fnr: 8.32, npv: 91.69, fdr: 15.35, f1: 88.02, mcc: 0.818}
          choa: {accuracy: 91.61, sensitivity: 91.55, specificity: 91.64, precision: 84.56, fpr: 8.36, fnr: 8.45, npv: 91.64, fdr: 15.44, f1: 87.92, mcc: 0.817}
          slno: {accuracy: 93.86, sensitivity: 93.88, specificity: 93.85, precision: 88.42, fpr: 6.15, fnr: 6.12, npv: 93.85, fdr: 11.58, f1: 91.07, mcc: 0.865}
      - source: Awais et al. (2023), Table 3
        data: Dataset 2
        layout: kaggle-cough
        values:
          dhoa: {accuracy: 91.87, sensitivity: 91.57, specificity: 92.17, precision: 92.12, fpr: 7.83, fnr: 8.43, npv: 92.17, fdr: 7.88, f1: 91.84, mcc: 0.837}
          choa: {accuracy: 91.27, sensitivity: 90.96, specificity: 91.57, precision: 91.52, fpr: 8.43, fnr: 9.04, npv: 91.57, fdr: 8.48, f1: 91.24, mcc: 0.825}
          slno: {accuracy: 94.28, sensitivity: 93.98, specificity: 94.58, precision: 94.55, fpr: 5.42, fnr: 6.02, npv: 94.58, fdr: 5.45, f1: 94.26, mcc: 0.886}
          cmbo: {accuracy: 93.37, sensitivity: 93.37, specificity: 93.37, precision: 93.37, fpr: 6.63, fnr: 6.63, npv: 93.37, fdr: 6.63, f1: 93.37, mcc: 0.867}
          mcmbo: {accuracy: 97.94, sensitivity: 97.93, specificity: 97.95, precision: 96.83, fpr: 2.05, fnr: 2.07, npv: 97.95, fdr: 3.17, f1: 97.38, mcc: 0.957}
  - name: single
    title: Each search's one best trial, and the blend of its trials
    groups: [optimisers, single]
    methods: [untuned, untuned-ten]
    metrics: [auc, accuracy]
    methods_in: rows
  - name: table-8
    kind: fitness
    title: The final fitness of each search (in place of the paper's Table 8)
    groups: optimisers

quick:
  evaluations: 20
  blend: false           # which would refit most of so few trials
  ensemble: 2
  folds: 3
