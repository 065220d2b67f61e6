"""Gives each network an optimiser of its own, at the rate that was asked for."""

from typing import Any
from weakref import WeakValueDictionary

from optiresp.errors import InputError
from optiresp.models.networks import runtime

# Those that could not be copied, and so were trained themselves, by their ids.
_used: WeakValueDictionary[int, Any] = WeakValueDictionary()


def of_its_own(optimiser: Any) -> Any:
    """The build function may give the same one each time, with the last trial's rate and state."""
    if is_told_by_config(optimiser):
        return type(optimiser).from_config(optimiser.get_config())
    inner = [*getattr(optimiser, "optimizers", ()), getattr(optimiser, "inner_optimizer", None)]
    for each in filter(None, [optimiser, *inner]):
        if id(each) in _used:
            raise InputError(
                "the build function gives every network the same optimiser, so one trial would "
                "steer the next. Make the optimiser inside the function."
            )
        _used[id(each)] = each
    return optimiser


def is_told_by_config(optimiser: Any) -> bool:
    """Whether a copy that is made from its configuration would act as it does."""
    optimisers, rate = runtime.keras().optimizers, getattr(optimiser, "_learning_rate", None)
    return (
        type(optimiser) in vars(optimisers).values()
        and (not callable(rate) or type(rate) in vars(optimisers.schedules).values())
        and not any(hasattr(optimiser, name) for name in ("optimizers", "inner_optimizer"))
        and not hasattr(optimiser, "_exclude_from_weight_decay")
        and not int(optimiser.iterations)
    )


def why_rate_is_fixed(optimiser: Any) -> str:
    """Empty if its learning rate can be set."""
    if hasattr(optimiser, "optimizers"):
        return "is made of several"
    rate = getattr(optimiser, "inner_optimizer", optimiser).learning_rate
    return "" if isinstance(rate, runtime.keras().Variable) else "has a schedule"
