"""The task `weighing`: the masses of a weight set, by substitution."""
