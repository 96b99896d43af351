"""A report on any model, in words."""
