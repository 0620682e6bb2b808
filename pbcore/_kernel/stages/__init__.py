"""A stage, the task that it is given, its two evaluations, and its result."""
