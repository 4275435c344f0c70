"""Grids of parameters: running them and storing the results. No model is known here."""
