"""Lists a package's names, with their arguments. `python names.py` prints a release's list."""

import inspect
import pkgutil
from importlib import import_module


def arguments(function):
    """In order; `*` leads those that go by keyword only, and `=` follows those with a default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (each.kind == each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in parameters
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def defined_in(module):
    for name, value in vars(module).items():
        is_own = getattr(value, "__module__", None) == module.__name__
        if name.startswith("_") or not (is_own or name in getattr(module, "__all__", ())):
            continue
        yield name, value
        if is_own and inspect.isclass(value):
            for inner, member in vars(value).items():
                if inspect.isfunction(member) and not inner.startswith(("_", "set_")):
                    yield f"{name}.{inner}", member


if __name__ == "__main__":
    for found in pkgutil.walk_packages(import_module("optiresp").__path__, "optiresp."):
        if not found.name.endswith("__main__"):
            print(f"{found.name}:")
            for name, value in defined_in(import_module(found.name)):
                print(f"{found.name}:{name}", *arguments(value))
