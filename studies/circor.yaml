name: circor
description: One verdict for each child from its heart sounds, with the report for a clinical paper.
seed: 0
data:
  path: .                    # give CirCor's folder with --data, or copy this file into it
  names: "{subject}_{site}"
  sheet: patients.csv        # PhysioNet calls it training_data.csv
  columns: {subject: Patient ID, label: Murmur}
  classes: {well: Absent, ill: "*"}   # a murmur, or a doubt, calls for a referral
  positive: ill

unit: subject
covariates: [Age, Sex, Weight]
subgroups: [Sex, Age, Weight, Campaign]
metric: auc
threshold: sensitivity_at_90

audio: {high: 1000, zoom: true}
methods:
  - {name: heart-sounds, features: whisper, model: ridge}
folds: 5
repeats: 3

figures:
  - errors
  - {kind: occlusion, bands: [0, 100, 200, 400, 1000]}

quick:
  repeats: 1
  figures: [errors]
