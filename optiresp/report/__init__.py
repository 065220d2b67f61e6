"""Tables, figures and the page, all derived from a study's Results."""
