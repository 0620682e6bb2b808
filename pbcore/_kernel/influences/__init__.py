"""Influence quantities that a formula gives."""
