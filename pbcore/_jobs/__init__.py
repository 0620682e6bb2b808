"""Jobs: their entries, and how those become the kernel's objects.

Each part uses only those before it: `files`, `stages`, `tasks`, `records`, `reading`, `run`.
"""
