"""Plots and diagrams, for the page and for the certificate."""
