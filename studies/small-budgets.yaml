name: small-budgets
description: auto against Optuna's TPE and CMA-ES with margin, at 260 evaluations.
seed: 0

problems:                # these need `pip install coco-experiment`
  - {name: bbob, dimension: 10, instances: [6, 7, 8, 9, 10]}    # auto was developed on 1 to 5
  - {name: bbob-mixint, dimension: 20, instances: [6, 7, 8, 9, 10]}

# Wins, ties and losses are those of the first.
optimisers: [auto, tpe, {name: cmaes, margin: true}, random]
evaluations: 260
population: 10
repeats: 1

quick:
  problems:
    - {name: bbob, dimension: 5, functions: [1, 8], instances: [1]}
    - {name: bbob-mixint, dimension: 5, functions: [1, 8], instances: [1]}
  evaluations: 30
