"""Prints the licences of everything that is built into the programs and the wheel."""

from __future__ import annotations

import json
import re
import subprocess
import tarfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
MINGW = Path("/usr/share/doc/mingw-w64-common/copyright")
# Every target that scripts/release or the workflow builds for.
TARGETS = [
    "x86_64-unknown-linux-gnu",
    "x86_64-pc-windows-gnu",
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
]
INTRODUCTION = """\
nearstat is built with the software below, each under its own licence.

The self-contained programs and the wheel also hold:
- PROJ and its database, which has data from the EPSG Dataset. IOGP owns that, and gives it under its terms of use.
- SQLite, which is in the public domain.
- the standard library of Rust, under the MIT or Apache 2.0 licence.
- the C++ runtime of LLVM (Linux) or of GCC (Windows), whose licences except programs that are compiled with them.
  Builds with MSVC and for macOS use the runtime of the system.
"""


def cargo(*arguments: str) -> str:
    return subprocess.run(
        ["cargo", *arguments, "--locked"], cwd=ROOT, check=True, stdout=subprocess.PIPE
    ).stdout.decode()


def linked_crates() -> list[dict[str, Any]]:
    """Those of every build for any of the targets, without the ones that only run while compiling."""
    listing = ["tree", "--workspace", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}"]
    targets = [f"--target={target}" for target in TARGETS]
    linked = {tuple(line.split()[:2]) for line in cargo(*listing, *targets).splitlines()}
    crates = json.loads(cargo("metadata", "--format-version=1"))["packages"]
    return [crate for crate in crates if crate["source"] and (crate["name"], f"v{crate['version']}") in linked]


def texts_of(crate: dict[str, Any]) -> list[str]:
    """Its own licence files, and those of any C library in a folder of it."""
    folder = Path(crate["manifest_path"]).parent
    files = [file for file in sorted([*folder.glob("*"), *folder.glob("*/*")]) if file.suffix != ".rs"]
    return [file.read_text(errors="replace") for file in files if LICENCE_FILE.match(file.name) and file.is_file()]


def proj_licence(crates: list[dict[str, Any]]) -> str:
    (bindings,) = (crate for crate in crates if crate["name"] == "proj-sys")
    (archive,) = Path(bindings["manifest_path"]).parent.glob("PROJSRC/*.tar.gz")
    with tarfile.open(archive) as files:
        licence = files.extractfile(f"{archive.name.removesuffix('.tar.gz')}/COPYING")
        assert licence is not None
        return licence.read().decode()


def main() -> None:
    crates = linked_crates()
    users = {proj_licence(crates): ["PROJ"]}
    if MINGW.exists():
        users[MINGW.read_text()] = ["MinGW-w64, in the Windows program"]
    print(INTRODUCTION)
    for crate in crates:
        authors = ", ".join(author.partition(" <")[0] for author in crate["authors"])
        print(f"{crate['name']} {crate['version']}: {crate['license']}" + (f", by {authors}" if authors else ""))
        for text in texts_of(crate):
            users.setdefault(text.strip(), []).append(crate["name"])
    for text, names in users.items():
        print(f"\n{'=' * 80}\n{', '.join(dict.fromkeys(names))}\n{'=' * 80}\n{text}")


if __name__ == "__main__":
    main()
