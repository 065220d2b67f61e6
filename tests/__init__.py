"""A package, so that it comes before the `tests` that two of iohinspector's libraries install."""
