"""Tables, figures and the page, all derived from a study's Results."""

from optiresp.report.writing import console_text, contrasts, write_report, write_tables

__all__ = ["console_text", "contrasts", "write_report", "write_tables"]
