"""Convolutional networks over frames and images."""
