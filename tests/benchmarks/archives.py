"""Times the listing of a large archive, and an issue into it.

It runs on Linux and macOS. The readings are simulated.
"""

import argparse
import contextlib
import json
import sys
import tempfile
from pathlib import Path

from networks import OURS, show

import pbcore

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from issuing import write_job

ISSUE = ("-m", "pbcore", "issue", "--archive", "archive", "--by", "Head of laboratory")


def fill(count):
    """One certificate's manifest under many numbers, since the list reads no other file."""
    OURS.whole(*ISSUE, str(write_job(Path("work"))))
    manifest = json.loads(Path("archive", "P-1", "manifest.json").read_bytes())
    for number in range(2, count + 1):
        folder = Path("archive", f"P-{number}")
        folder.mkdir()
        changed = manifest | {"number": folder.name, "serial": f"G-{number % 2000}"}
        (folder / "manifest.json").write_text(json.dumps(changed, indent=1))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=3, help="runs of each timing")
    parser.add_argument("--certificates", type=int, default=10_000, help="the archive's size")
    options = parser.parse_args()
    count, turns = options.certificates, range(options.turns)
    print(f"pbcore {pbcore.__version__}")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        fill(count)
        for more in ((), ("--json",), ("--serial", "G-7")):
            timings = [
                OURS.whole("-m", "pbcore", "archive", "list", "archive", *more) for _ in turns
            ]
            show(f"`{' '.join(['archive list', *more])}` of {count} certificates", timings)
        jobs = (write_job(Path("work"), 'number = "P-1"', "", error=0.001 * turn) for turn in turns)
        timings = [OURS.whole(*ISSUE, str(job), "--number", "P-#") for job in jobs]
        assert Path("archive", f"P-{count + options.turns}").is_dir()
        show("`issue` of the next number into that archive", timings)


if __name__ == "__main__":
    main()
