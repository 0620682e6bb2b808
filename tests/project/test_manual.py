"""Every example in the README and the manual runs, page by page, in an empty folder.

A `toml` or `csv` block begins with "# FILE" or "# add to FILE". In a `console` block, each line
after a command must be in its output, in order, up to any "...".
The `sh` blocks need the network: they install, test and benchmark.
"""

import re
import runpy
import shlex

import pytest
from helpers import ROOT, cli, process
from issuing import make_keys

from pbcore._jobs.files import entries
from pbcore._jobs.reading import keys

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", text_of(page), re.MULTILINE | re.DOTALL)


def write_file(folder, body):
    first, _, content = body.partition("\n")
    adds, name = re.fullmatch("# (add to )?(.+)", first).groups()
    with (folder / name).open("a" if adds else "x", encoding="utf-8") as stream:
        stream.write(content)


def run_console(body):
    for command, *expected in (
        part.splitlines() for part in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]
    ):
        program, *arguments = shlex.split(command)
        if program == "python":
            output = process(*arguments[2:], module=arguments[1]).stdout
        else:
            done = cli(*arguments)
            output = done.out + done.err
            assert done.status == (2 if any("unknown key" in line for line in expected) else 0), (
                output
            )
        lines = iter(output.splitlines())
        for wanted in (line.removesuffix("...").rstrip() for line in expected):
            assert any(line.startswith(wanted) for line in lines), (
                f"{wanted!r} is not in:\n{output}"
            )


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)], ids=name_of)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    if "--sign lab.p12" in text_of(page):  # A lab has its key already.
        make_keys(tmp_path)
        monkeypatch.setenv("PBCORE_KEY_PASSWORD", "secret")
    names = {"__name__": "manual"}
    for language, body in blocks_of(page):
        assert language in ("toml", "csv", "console", "python", "sh", "text")
        if language in ("toml", "csv"):
            write_file(tmp_path, body)
        elif language == "console":
            run_console(body)
        elif language == "python":
            exec(body, names)


def links_of(page):
    """Each file that a page links to, with the anchor in it."""
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        yield (page.parent / file).resolve() if file else page, anchor


def anchors_of(page):
    prose = re.sub(r"^```.*?^```$", "", text_of(page), flags=re.MULTILINE | re.DOTALL)
    titles = re.findall("^#+ (.*)", prose, re.MULTILINE)
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in links_of(page):
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


def test_every_page_is_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for page in reached:
        reached += {target for target, _ in links_of(page) if target in PAGES} - set(reached)
    assert set(reached) == set(PAGES)


def test_the_tutorial_shows_the_plugin_that_the_tests_install():
    assert text_of(ROOT / "docs" / "mercury" / "pbcore_mercury" / "__init__.py") in text_of(
        ROOT / "docs" / "plugins.md"
    )


def test_the_reference_follows_the_declarations():
    assert runpy.run_path(str(ROOT / ".ci" / "write_reference.py"))["page"]() == text_of(
        ROOT / "docs" / "reference.md"
    )


@pytest.mark.parametrize(
    "table", ["", "[quantities.a]", "[weights.a]", "[evaluation]", "[evaluation.monte_carlo]"]
)
def test_the_reference_has_every_key_that_the_core_allows(table, tmp_path, monkeypatch):
    allowed = set()
    for module in (keys, entries):
        monkeypatch.setattr(
            module, "unknown", lambda _, __, known, *rest: allowed.update(known) or ""
        )
    (tmp_path / "job.toml").write_text(f"{table}\nstranger = 1")
    assert cli("check", tmp_path / "job.toml").status == 2
    listed = re.findall(
        r"^\| `(?:monte_carlo\.)?(.*?)`", text_of(ROOT / "docs" / "reference.md"), re.M
    )
    assert allowed
    assert allowed - set(listed) == set()
