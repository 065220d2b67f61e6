"""Small networks whose whole training loop is one compiled TensorFlow function."""
