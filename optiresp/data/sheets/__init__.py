"""Spreadsheets as people save them: from a file to rows, and from cells to what they mean."""
