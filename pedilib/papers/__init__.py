"""One module for each paper: its model, its tables and its printed formulas."""
