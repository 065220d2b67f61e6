objective: bowl.py:loss
space:
  x: {type: float, low: -5, high: 5}
  units: {type: int, low: 1, high: 9}
  kind: {type: choice, values: [a, b]}
optimisers: [mcmbo, slno, random]
evaluations: 12
population: 4
