"""Solvers that turn a model into curves."""
