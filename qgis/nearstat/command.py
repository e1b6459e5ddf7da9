"""Runs the nearstat command, never through a shell, and passes on its progress and warnings."""

from __future__ import annotations

import contextlib
import json
import os
import platform
import queue
import re
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .wording import Wording

BINARY_SETTING = "NEARSTAT_BINARY"
FOR_A_PROGRAM = ["--overwrite", "--format=json", "--progress=lines", "--stop-with-stdin", "--mark-options"]
PROGRESS = re.compile(r"progress: (\d+)% (.*)")


def bundled_program() -> Path | None:
    """The program for this system that the plugin carries, if it has one."""
    # Windows on ARM runs programs for x86-64 too.
    system = "windows-x86_64" if os.name == "nt" else f"{platform.system().lower()}-{platform.machine()}"
    program = Path(__file__).parent / "bin" / system / ("nearstat.exe" if os.name == "nt" else "nearstat")
    if not program.is_file():
        return None
    # QGIS unpacks a plugin without its permissions. If they cannot be set, starting it will say so.
    if not os.access(program, os.X_OK):
        with contextlib.suppress(OSError):
            program.chmod(0o755)
    return program


def find_binary() -> str:
    """The program of the setting, or else the plugin's own, or else the one on PATH."""
    chosen = ProcessingConfig.getSetting(BINARY_SETTING)
    if not chosen and (program := bundled_program()):
        return str(program)
    binary = shutil.which(chosen or "nearstat")
    if binary is None:
        cause = f"'{chosen}' is not a program" if chosen else "The plugin has no program for this system"
        raise QgsProcessingException(
            f"{cause}. Install nearstat, and give its place under "
            "Settings > Options > Processing > Providers > nearstat."
        )
    return binary


def relay(stream: Iterable[str], lines: queue.Queue[str | None]) -> None:
    for line in stream:
        lines.put(line.rstrip())
    lines.put(None)


def follow(process: subprocess.Popen[str], feedback: QgsProcessingFeedback, reworded: Wording) -> list[str]:
    """Waits for the process to end, or ends it on cancelling. Returns what it said that was no progress or warning."""
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=relay, args=(process.stderr, lines), daemon=True).start()
    complaints: list[str] = []
    stage = ""
    while True:
        # Asked in this way, it removes what it had begun to write. On Windows, terminating it would not let it.
        if feedback.isCanceled() and process.stdin:
            process.stdin.close()
        try:
            line = lines.get(timeout=0.1)
        except queue.Empty:
            continue
        if line is None:
            return complaints
        if progress := PROGRESS.fullmatch(line):
            if progress[2] != stage:
                stage = progress[2]
                feedback.setProgressText(stage)
            feedback.setProgress(int(progress[1]))
        elif line.startswith("warning: "):
            feedback.pushWarning(reworded(line.partition(" ")[2]))
        elif line:
            complaints.append(reworded(re.sub("^error: ", "", line)))


def run(
    binary: str, subcommand: str, points: str, options: list[str], feedback: QgsProcessingFeedback, reworded: Wording
) -> dict[str, Any]:
    """The command's JSON result."""
    command = [binary, subcommand, *options, *FOR_A_PROGRAM, "--", points]
    feedback.pushCommandInfo(" ".join(command))
    with tempfile.TemporaryFile() as printed:
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=printed,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise QgsProcessingException(f"{command[0]} cannot be started: {error}") from error
        with process:
            complaints = follow(process, feedback, reworded)
        if feedback.isCanceled():
            raise QgsProcessingException("Cancelled.")
        if process.returncode != 0:
            raise QgsProcessingException("\n".join(complaints) or f"nearstat ended with status {process.returncode}.")
        printed.seek(0)
        return dict(json.load(printed))
