"""The kernel: influence quantities, instruments, stages and budgets.

It runs a stage alone. It reads no file, knows no TOML, prints nothing and knows no piston. Each
folder uses only those before it: `units`, `numbers`, `quantities`, `points`, `instruments`,
`influences`, `budgets`, `stages`.
"""
