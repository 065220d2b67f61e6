"""Feature sets that read a pretrained network."""
