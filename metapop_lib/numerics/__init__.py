"""Compiled building blocks that both models use."""
