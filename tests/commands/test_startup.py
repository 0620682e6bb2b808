"""What the command does to start quickly, and what it must undo."""

import os
import subprocess
import sys

from helpers import write_example

AT_EXIT = "import atexit, gc, sys; atexit.register(lambda: print({}, file=sys.stderr))"


def at_the_end_of_a_budget(expression, folder, monkeypatch):
    (folder / "sitecustomize.py").write_text(AT_EXIT.format(expression))
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    command = [sys.executable, "-m", "pbcore", "run", write_example(folder, "nrc")]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr.strip()


def test_garbage_is_collected_again_once_the_libraries_are_loaded(tmp_path, monkeypatch):
    state = "gc.isenabled(), gc.get_freeze_count() > 0"
    assert at_the_end_of_a_budget(state, tmp_path, monkeypatch) == "True True"


def test_a_budget_loads_no_reader_of_tables_and_no_slow_library(tmp_path, monkeypatch):
    slow = {"pbcore._tables.grid", "scipy", "orjson", "xlrd"}
    assert at_the_end_of_a_budget(f"{slow} & set(sys.modules)", tmp_path, monkeypatch) == "set()"


def loaded_by(statement):
    script = f"{statement}; import gc, sys; print(gc.isenabled(), *sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return done.stdout.split()


def test_importing_the_package_does_nothing_else():
    collects, *modules = loaded_by("import sys; sys.argv = ['pbcore']; import pbcore")
    assert (collects, "numpy" in modules) == ("True", False)


def test_a_plugin_loads_no_job_and_no_output():
    modules = loaded_by("from pbcore.plugin import Instrument, Input, Task")
    later = ("pbcore._jobs", "pbcore._outputs", "pbcore._api", "pbcore._commands")
    assert [name for name in modules if name.startswith(later)] == []
