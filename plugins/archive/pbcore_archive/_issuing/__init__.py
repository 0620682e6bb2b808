"""`pbcore issue`: from a finished job to a folder of the archive."""
