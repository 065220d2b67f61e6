"""The numbers of a report, before they become a table, a figure or a sentence."""
