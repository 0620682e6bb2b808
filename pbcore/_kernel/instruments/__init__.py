"""Instruments: the protocol, and one instrument at work."""
