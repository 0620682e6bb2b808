"""The archive on disk: its folders, and the files in each."""
