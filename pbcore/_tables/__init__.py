"""Files: how one is read, how one is written whole, and how a table becomes columns."""
