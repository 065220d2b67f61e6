name: origin-bias
description: Kudela's (2023) test of whether an optimiser owes its results to an optimum at the origin.
seed: 0

problems:                # the second moves each optimum by a tenth of the box's width
  - {name: classic, dimension: 30}
  - {name: classic-shifted, dimension: 30}

# For your own: --set 'optimisers=[my_file.py:MyOptimiser, de, random]'
optimisers: [mcmbo-plus, mcmbo, cmbo, dhoa, choa, slno, de, pso, random]
evaluations: 50000
population: 50
repeats: 20

quick:
  problems:
    - {name: classic, dimension: 30, functions: [sphere, ackley]}
    - {name: classic-shifted, dimension: 30, functions: [sphere, ackley]}
  evaluations: 5000
  repeats: 1
