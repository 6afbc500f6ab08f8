"""The shape of the source: which way imports point, and what the library pulls in."""

import graphlib
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCES = [ROOT / "src", *sorted(ROOT.glob("crates/*/src"))]


def code_of(file):
    """Without comments, strings and unit tests, which may reach anywhere."""
    text = re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text())[0]
    return re.sub(r'//.*|\'"\'|"(?:\\[\s\S]|[^"\\])*"', "", text)


def flattened(tree):
    """`a::{b, c::{d as e}}` gives the paths a::b and a::c::d, each with the name that it gets."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        items = ",".join(group[1] + item.strip() for item in group[2].split(",") if item.strip())
        tree = tree.replace(group[0], items)
    for item in tree.split(","):
        path, _, alias = item.strip().partition(" as ")
        parts = [part for at, part in enumerate(path.split("::")) if part != "self" or at == 0]
        yield parts, alias or parts[-1]


class Crate:
    def __init__(self, folder):
        self.files = {}
        for file in folder.rglob("*.rs"):
            parts = file.relative_to(folder).with_suffix("").parts
            if "tests" not in parts and parts != ("main",):
                self.files[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = file
        self.code = {module: code_of(file) for module, file in self.files.items()}
        self.names = {
            module: {name: path for tree in re.findall(r"\buse ([^;]+);", code) for path, name in flattened(tree)}
            for module, code in self.code.items()
        }

    def home(self, module, path):
        """The module that defines what a path names, through any re-exports; None for another crate's."""
        for at, part in enumerate(path):
            if part in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[part]
            elif (*module, part) in self.files:
                module = (*module, part)
            elif self.names[module].get(part, [part])[0] != part:
                return self.home(module, self.names[module][part] + path[at + 1 :])
            else:
                return module if at > 0 and part not in self.names[module] else None
        return module

    def imports(self, module):
        """Neither a re-export nor a visibility is a use of what it names."""
        code = re.sub(r"\bpub(\([^)]*\))? use [^;]+;|\bpub\(in [^)]*\)", "", self.code[module])
        paths = [path for tree in re.findall(r"\buse ([^;]+);", code) for path, _ in flattened(tree)]
        paths += [path.split("::") for path in re.findall(r"\b\w+(?:::\w+)+", re.sub(r"\buse [^;]+;", "", code))]
        return {self.home(module, path) for path in paths} - {None, module}


def circle(folder):
    crate = Crate(folder)
    try:
        graphlib.TopologicalSorter({module: crate.imports(module) for module in crate.files}).prepare()
    except graphlib.CycleError as error:
        return [str(crate.files[module].relative_to(folder)) for module in reversed(error.args[1])]
    return None


@pytest.mark.parametrize("folder", SOURCES, ids=lambda folder: folder.parent.name)
def test_no_files_import_each_other_in_a_circle(folder):
    assert circle(folder) is None


def test_a_circle_is_found_through_a_re_export(tmp_path):
    (tmp_path / "lib.rs").write_text("mod a;\nmod b;\npub use a::A;\n")
    (tmp_path / "a.rs").write_text("pub struct A(super::b::B);\n")
    (tmp_path / "b.rs").write_text("use std::fmt;\npub struct B;\n")
    assert circle(tmp_path) is None
    (tmp_path / "b.rs").write_text("use crate::{A, b};\npub struct B;\n")
    assert set(circle(tmp_path)) == {"a.rs", "b.rs"}


@pytest.mark.parametrize("crate", ["engine", "formats", "job", "cluster"])
def test_no_message_below_the_command_line_names_a_flag(crate):
    for file in (ROOT / "crates" / crate / "src").rglob("*.rs"):
        text = re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text())[0]
        # A whole command, in backticks, may be quoted.
        text = re.sub(r"//.*|`betwixt [^`]*`", "", text)
        assert not re.findall(r'[ "(]--[a-z][a-z-]+', text), file


def test_the_library_alone_pulls_in_no_command_line_tls_or_http():
    line = "cargo tree --locked --package betwixt --no-default-features --edges normal --prefix none"
    tree = subprocess.run(line.split(), cwd=ROOT, capture_output=True, text=True, check=True).stdout
    crates = {line.split()[0] for line in tree.splitlines()}
    assert "timely" in crates
    assert not {name for name in crates if re.match("clap|indicatif|rustls|ring$|snow|ureq|http|signal-hook", name)}


def test_the_python_package_builds_the_crates_of_the_command_with_the_same_features():
    """Or else its wheel compiles nearly everything a second time."""

    def crates(selection):
        line = f"cargo tree --locked {selection} --edges normal,build --prefix none --format {{p}}:{{f}}"
        tree = subprocess.run(line.split(), cwd=ROOT, capture_output=True, text=True, check=True).stdout
        return {line.removesuffix(" (*)") for line in tree.splitlines() if line}

    assert crates("--package betwixt") - crates("--package betwixt-python") == set()
