"""The kinds of finding that reading a table gives."""
