"""Lice on one head: treatments and the life table."""
