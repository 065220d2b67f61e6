"""Splits, metrics and significance tests. Nothing here knows of audio, models or studies."""
