"""The docs say what is so: their sessions replay, their links lead somewhere, and the reference leaves nothing out."""

import contextlib
import os
import pty
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import pytest
from conftest import BINARY

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("crates/*/*.md")])
REFERENCE = (ROOT / "docs/reference.md").read_text()
# The graph that docs/measures.md draws.
FRIENDS = "from,to\nann,bob\nann,cy\nbob,cy\ncy,dee\ndee,eve\n"


def sessions(text):
    """Each command in a page's `console` blocks, with the output that the page shows for it."""
    for block in re.findall(r"^```console\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        yield from re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)


def on_a_terminal(command):
    """What a shell command shows. A dumb terminal gets no progress bar."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, "PATH": f"{BINARY.parent}{os.pathsep}{os.environ['PATH']}", "TERM": "dumb"}
    with subprocess.Popen(["bash", "-c", command], stdout=theirs, stderr=theirs, env=environment) as shell:
        os.close(theirs)
        shown = b""
        # Linux ends a terminal's output with an error.
        with contextlib.suppress(OSError):
            while more := os.read(ours, 65536):
                shown += more
    os.close(ours)
    assert shell.returncode == 0, shown
    return shown.decode().replace("\r\n", "\n")


def on_any_machine(output):
    """Without the times, threads and memory, which differ from one machine to the next."""
    timed_lines = r"^(progress:|note: wrote) .*\n"
    return re.sub(rf"{timed_lines}|(?<= on )\d+ threads?$|(?<=about )\d+ MB", "", output, flags=re.MULTILINE)


@pytest.mark.parametrize("page", ["tutorial.md", "measures.md", "replay.md", "streets.md"])
def test_the_commands_of_a_page_show_what_it_says(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "jobs", "jobs")
    Path("friends.csv").write_text(FRIENDS)
    commands = list(sessions((ROOT / "docs" / page).read_text()))
    assert commands
    for command, promised in commands:
        assert on_any_machine(on_a_terminal(command)) == on_any_machine(promised), command


def without_code_blocks(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", without_code_blocks(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    prose = re.sub(r"`[^`\n]*`", "", without_code_blocks(page))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or anchor and anchor not in anchors(target):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_a_heading(page):
    assert list(broken_links(page)) == []


def test_a_missing_file_and_a_missing_heading_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# What `auto` does\n[a](#what-auto-does) [b](page.md#gone) [c](gone.md) [d](https://a.example)\n")
    assert list(broken_links(page)) == ["page.md#gone", "gone.md"]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []


def test_the_source_names_only_pages_that_exist():
    folders = ["src", "crates", "benches", "deploy", "examples", "jobs"]
    sources = [
        file for folder in folders for file in (ROOT / folder).rglob("*") if file.suffix in (".rs", ".py", ".sh")
    ]
    named = {page for file in sources for page in re.findall(r"\bdocs/[\w-]+\.md", file.read_text())}
    assert named
    assert {page for page in named if not (ROOT / page).exists()} == set()


def test_the_reference_has_a_row_for_every_key_and_for_no_other(betwixt):
    # The refusal of an unknown key lists them all.
    Path("job.toml").write_text("nothing-like-any-key = 1\n")
    refusal = subprocess.run([BINARY, "run", "job.toml"], capture_output=True, text=True, check=False).stderr
    keys = set(refusal.split("these keys: ")[1].strip().split(", "))

    tables = REFERENCE.split("### Reading\n")[1].split("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", tables, re.MULTILINE))
    assert set(re.findall(r"`(?:--)?([a-z][a-z-]+)", first_cells)) == keys


def test_the_reference_names_every_command_and_flag(betwixt):
    listed = betwixt("--help").split("Commands:\n")[1].split("\n\n")[0]
    commands = set(re.findall(r"^  (\S+)", listed, re.MULTILINE)) - {"help"}
    assert set(re.findall(r"^\| `betwixt (\w+)", REFERENCE, re.MULTILINE)) == commands
    for command in commands:
        flags = set(re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", betwixt(f"{command} -h"), re.MULTILINE)) - {"--help"}
        assert flags - set(re.findall(r"--[a-z-]+", REFERENCE)) == set(), command
