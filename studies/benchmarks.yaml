name: benchmarks
description: The optimisers compared on the classic functions, plain and shifted, and on COCO's suites.
seed: 0

problems:                # the bbob suites need `pip install coco-experiment`
  - {name: classic, dimension: 30}
  - {name: classic-shifted, dimension: 30}
  - {name: bbob, dimension: 10, instances: [6, 7, 8, 9, 10]}
  - {name: bbob-mixint, dimension: 20, instances: [6, 7, 8, 9, 10]}

# Wins, ties and losses are those of the first. de, pso and random are the controls.
optimisers: [mcmbo-plus, mcmbo, cmbo, dhoa, choa, slno, de, pso, random]
evaluations: 15030       # a population of 30 and 500 iterations
population: 30
repeats: 10

quick:
  problems:
    - {name: classic, dimension: 10, functions: [sphere, rastrigin]}
    - {name: classic-shifted, dimension: 10, functions: [sphere, rastrigin]}
  evaluations: 600
  repeats: 2
