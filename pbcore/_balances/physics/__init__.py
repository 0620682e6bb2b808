"""The equations that several instruments share, in SI units and on any kind of number."""
