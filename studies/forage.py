"""An example of a new algorithm, for the study `new-optimiser`. Copy it to begin your own.

It is differential evolution with two well-known changes, each behind a switch.
"""

from dataclasses import dataclass

import numpy as np

from optiresp.search import Algorithm


@dataclass(frozen=True, kw_only=True)
class Forage(Algorithm):
    follow: bool = True  # agents step towards one of the best fifth, and not from a random agent
    shrink: bool = True  # the worst agents leave as the budget is spent
    step: float = 0.7
    mix: float = 0.9  # the share of an agent's coordinates that a trial replaces

    minimum_population = 6

    def search(self, box, iterations, rng):
        agents = box.sample(self.population, rng)
        fitness = yield agents
        spent = len(agents)
        while True:
            count = len(agents)
            base, first, second = agents[[rng.permutation(count) for _ in range(3)], :]
            if self.follow:
                leaders = agents[rng.choice(fitness.argsort()[: count // 5 + 1], count)]
                base = agents + self.step * (leaders - agents)
            mixed = rng.random(agents.shape) < self.mix
            trials = box.clip(np.where(mixed, base + self.step * (first - second), agents))
            found = yield trials
            better = found <= fitness
            agents[better], fitness[better] = trials[better], found[better]
            spent += count
            if self.shrink:
                leaving = (self.population - self.minimum_population) * spent // box.evaluations
                kept = fitness.argsort()[: self.population - leaving]
                agents, fitness = agents[kept], fitness[kept]
