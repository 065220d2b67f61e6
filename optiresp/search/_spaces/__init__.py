"""Variables, the spaces that hold them, and the box that an algorithm sees."""
