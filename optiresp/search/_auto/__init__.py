"""The models and steps that the optimiser `auto` is made of."""
