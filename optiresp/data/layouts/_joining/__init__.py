"""One table from all that describes the recordings: manifests, files' names, subjects' sheets."""
