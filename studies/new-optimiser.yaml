name: new-optimiser
description: A whole paper about a new optimiser, with an example algorithm in forage.py.
seed: 0

problems:                        # the CEC suites and rivals need: pip install minionpy
  - {name: cec2022, dimension: [10, 20]}
  - {name: engineering, functions: [welded-beam, pressure-vessel, spring]}
evaluations: 2000 * dimension    # the competition's own: {10: 200000, 20: 1000000}
repeats: 20

optimisers:
  - {name: forage.py:Forage, population: 60}
  - minionpy:LSHADE              # these three size their own populations
  - minionpy:jSO
  - minionpy:LSRTDE
  - {name: de, population: 60}
  - {name: pso, population: 60}
  - random
against: Forage

methods:
  - name: "follow={follow} shrink={shrink}"
    group: ablation
    population: 60
    optimiser: forage.py:Forage
    each: {optimiser.follow: [false, true], optimiser.shrink: [false, true]}
  - name: "step={step} mix={mix}"
    group: sensitivity
    population: 60
    optimiser: forage.py:Forage
    each: {optimiser.step: [0.4, 0.7, 0.9], optimiser.mix: [0.3, 0.9]}

# The errors, tests, effects, heat maps, curves and box plots come unasked. These add to them.
tables:
  - {name: rivals, kind: comparison, groups: optimisers}
  - {name: aocc, kind: pivot, groups: optimisers, rows: optimiser, columns: suite, metric: aocc}
figures:
  - name: early
    kind: convergence
    title: The start of the search, on a log axis
    groups: optimisers
    where: {dimension: 10, function: [1, 4, 6]}
    xscale: log

quick:
  problems:
    - {name: cec2022, dimension: 10, functions: [1, 2, 3, 4, 5, 6, 7, 8]}
    - {name: engineering, functions: [welded-beam, spring]}
  evaluations: 200 * dimension
  repeats: 5
