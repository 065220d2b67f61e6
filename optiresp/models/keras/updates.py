"""A Keras optimiser's own update rule, traced, and the weights that it moves."""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from optiresp.models.keras._optimisers import is_told_by_config
from optiresp.models.keras.program import Program, Untraceable
from optiresp.models.networks import runtime

# These treat every number alike, so one trace serves every network, as one long vector.
_ELEMENTWISE = {
    *("SGD", "RMSprop", "Adam", "AdamW", "Adadelta", "Adagrad", "Adamax", "Nadam", "Ftrl", "Lion")
}
# With those, the optimisers that the tests compare with Keras's own steps.
_OF_WHOLE_ARRAYS = {"Adafactor", "Lamb"}
# The vector is updated in pieces of this many numbers, which stay in the processor's cache.
_PIECE = 2**15
# TensorFlow copies an array unless it starts at a multiple of 64 bytes.
_ALIGNMENT = 16


class Updates:
    """`weights` start as `start`. Each `step` moves them in place, by what `slopes` then hold."""

    def __init__(self, optimiser: Any, variables: Sequence[Any], start: Sequence[Any]) -> None:
        _refuse_unusual(optimiser, variables)
        (weights, self.weights), (slopes, self.slopes) = _joined(start), _joined(start)
        kind: Any = type(optimiser)
        config = optimiser.get_config()
        rate = config["learning_rate"]
        if _is_elementwise(optimiser, variables):
            shared = config | {"name": "optimiser"}
            shared |= {"learning_rate": 1.0} if isinstance(rate, float) else {}
            self._rule = _elementwise_rule(kind, json.dumps(shared))
            cuts = range(_PIECE, len(weights), _PIECE)
            pieces = zip(np.split(weights, cuts), np.split(slopes, cuts), strict=True)
            self._groups = [([piece], [slope]) for piece, slope in pieces]
        else:
            self._rule = _Rule(kind, config, variables, variables)
            self._groups = [(self.weights, self.slopes)]
        self._memories = [self._rule.memory(rate, len(group[0])) for group, _ in self._groups]
        self._steps = 0

    def step(self) -> None:
        for (weights, slopes), memory in zip(self._groups, self._memories, strict=True):
            results = self._rule.program(*weights, *slopes, *memory)
            for old, new in zip(weights, results, strict=False):
                old[...] = new
            memory[:] = results[len(weights) :]
        self._steps += 1
        if self._steps % 100 == 0:
            # A dead unit's momentum would decay to subnormal numbers, which are slow.
            for memory in self._memories:
                memory[:] = [np.asarray(array * (abs(array) > 1e-30)) for array in memory]


class _Rule:
    """A program from weights, slopes and the optimiser's memory, to new weights and memory."""

    def __init__(
        self, kind: type, config: dict[str, Any], variables: Sequence[Any], like: Sequence[Any]
    ) -> None:
        keras, count = runtime.keras(), len(variables)
        optimiser = _without_tensorflows_variables(kind).from_config(config)
        optimiser.build(variables)
        remembered = optimiser.variables
        self._start = [np.asarray(each.numpy()) for each in remembered]
        self._is_rate = [each is optimiser.learning_rate for each in remembered]
        self._stretches = like is not variables

        def update(*arrays: Any) -> list[Any]:
            state = [*variables, *remembered]
            with keras.StatelessScope() as scope:
                for pair in zip(state, arrays[:count] + arrays[2 * count :], strict=True):
                    scope.add_update(pair)
                optimiser.apply(list(arrays[count : 2 * count]), variables)
            return [scope.get_current_value(each) for each in state]

        memory = [like[0] if self._stretches and each.ndim else each for each in remembered]
        self.program = Program(update, [*like, *like, *memory])

    def memory(self, rate: Any, length: int) -> list[np.ndarray]:
        """As it is before the first step."""
        return [
            np.full(
                (length,) if self._stretches and start.ndim else start.shape,
                rate if is_rate else start,
                start.dtype,
            )
            for start, is_rate in zip(self._start, self._is_rate, strict=True)
        ]


@lru_cache(maxsize=16)
def _elementwise_rule(kind: type, config: str) -> _Rule:
    vector = runtime.keras().Variable(np.zeros(1, np.float32))
    return _Rule(kind, json.loads(config), [vector], [runtime.tensorflow().TensorSpec([None])])


@lru_cache
def _without_tensorflows_variables(kind: type) -> Any:
    """Keras's methods for TensorFlow write to real variables; those that they override do not."""
    special = next(each for each in kind.__mro__ if each.__name__ == "TFOptimizer")
    general = special.__bases__[-1]
    names = [name for name in vars(special) if name in vars(general) and name[:2] != "__"]
    overrides = {name: vars(general)[name] for name in names}
    # Below the optimiser's own class, so that what it overrides itself stays.
    return type(kind.__name__, (kind, type("Stateless", (special,), overrides)), {})


def _is_elementwise(optimiser: Any, variables: Sequence[Any]) -> bool:
    return (
        type(optimiser).__name__ in _ELEMENTWISE
        and not (optimiser.clipnorm or optimiser.global_clipnorm)
        and all(variable.constraint is None for variable in variables)
    )


def _refuse_unusual(optimiser: Any, variables: Sequence[Any]) -> None:
    if any(variable.dtype != "float32" for variable in variables):
        raise Untraceable("its weights are not float32")
    if any(variable.overwrite_with_gradient for variable in variables):
        raise Untraceable("some of its weights are overwritten by their gradients")
    if hasattr(optimiser, "inner_optimizer") or optimiser.loss_scale_factor:
        raise Untraceable("its optimiser scales the loss")
    if (name := type(optimiser).__name__) not in _ELEMENTWISE | _OF_WHOLE_ARRAYS:
        raise Untraceable(f"its optimiser is {name}, which has no compiled form")
    if optimiser.use_ema or optimiser.gradient_accumulation_steps:
        raise Untraceable("its optimiser averages weights or gradients over steps")
    if not is_told_by_config(optimiser):
        raise Untraceable(
            "its optimiser has been used, spares some weights from decay, or has a class or a "
            "schedule of your own"
        )


def _joined(arrays: Sequence[np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
    """A copy of the arrays as one vector, and the view of it that each has become."""
    ends = np.cumsum([0, *(-(-array.size // _ALIGNMENT) * _ALIGNMENT for array in arrays)])
    spare = np.zeros(ends[-1] + _ALIGNMENT, np.float32)
    vector = spare[-(spare.ctypes.data // 4) % _ALIGNMENT :][: ends[-1]]
    views = []
    for array, first in zip(arrays, ends, strict=False):
        views.append(vector[first : first + array.size].reshape(array.shape))
        views[-1][...] = array
    return vector, views
