"""Tables and the report as text, LaTeX and HTML."""
