import sys

from pbcore._commands.launcher import launch

if __name__ == "__main__":
    sys.exit(launch())
