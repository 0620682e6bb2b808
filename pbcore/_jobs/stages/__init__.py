"""What a job adds to an evaluated stage: its standards, its findings and its CMC."""
