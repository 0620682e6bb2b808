"""`pbcore archive`: the list, the check and the history."""
