"""The Python API. A script states what a job file would, with objects in place of text."""
