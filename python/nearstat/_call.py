"""Turns a call into the command's arguments, runs it, and raises its errors and warnings."""

from __future__ import annotations

import difflib
import inspect
import json
import numbers
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from . import _layers, _native
from ._errors import InputError, NearstatWarning, OutputError, UsageError
from ._result import Result

ERRORS = {"usage": UsageError, "input": InputError, "output": OutputError}
LAYERS = {"points", "window", "guard_region", "baseline", "controls", "to"}
FIELDS = {"by", "zones", "weight", "id_field"}
COPIED_LAYERS = {"output", "zones_output"}
OUTPUTS = {*COPIED_LAYERS, "output_layer", "links", "report", "plot", "table", "overwrite"}
# The option that writes the page of each command that has one, and a name for it.
REPORT = ("report", "report.html")
PAGES = {"analyze": REPORT, "near": REPORT, "types": REPORT, "hotspots": REPORT, "curves": ("plot", "plot.svg")}


@dataclass(frozen=True)
class Call:
    command: str
    # The points, or the kind of pattern to simulate. `calc` has neither.
    subject: Any
    options: dict[str, Any]
    # How a report shows the call.
    invocation: str
    # Every keyword of the command, with whether it takes a value.
    keywords: dict[str, bool]

    @classmethod
    def of(cls, command: str, subject: Any, options: Mapping[str, Any]) -> Call:
        known = _native.keywords(command)
        for name in options:
            if name not in known:
                similar = difflib.get_close_matches(name, known, n=1)
                hint = f". Did you mean '{similar[0]}'?" if similar else ""
                raise TypeError(f"{command}() got an unexpected keyword argument '{name}'{hint}")
        given = {name: value for name, value in options.items() if value is not None}
        parts = [shown("points", subject), *(f"{name}={shown(name, value)}" for name, value in given.items())]
        return cls(command, subject, given, f"nearstat.{command}({', '.join(parts)})", known)

    def with_options(self, **more: Any) -> Call:
        return replace(self, options={**self.options, **more})

    def run(self) -> Result:
        """The result. Its warnings are left for `warn`."""
        with tempfile.TemporaryDirectory(prefix="nearstat-") as folder:
            # Messages then name a layer from memory by its keyword alone, as [window].
            hidden = folder + os.sep
            try:
                forms = _native.run(self.arguments(Path(folder)), self.invocation)
            except _native.Failure as failure:
                kind, message = failure.args
                raise ERRORS[kind](message.replace(hidden, "")) from None
        values = json.loads(forms.json.replace(json.dumps(hidden, ensure_ascii=False)[1:-1], ""))
        make_page = (lambda: self.page(values)) if self.command in PAGES else None
        return Result(values, forms.text.replace(hidden, ""), forms.csv.replace(hidden, ""), make_page)

    def page(self, values: dict[str, Any]) -> str:
        """Does the work again for its page, since most results are never shown."""
        option, name = PAGES[self.command]
        options = {name: value for name, value in self.options.items() if name not in OUTPUTS}
        with tempfile.TemporaryDirectory(prefix="nearstat-") as folder:
            file = Path(folder, name)
            again = replace(self, options={**options, option: file}).run().to_dict()
            if {**again, "warnings": None} != {**values, "warnings": None}:
                raise InputError("The layers have changed since this result. Analyse them again.")
            return file.read_text(encoding="utf-8")

    def arguments(self, folder: Path) -> list[str]:
        arguments = ["nearstat", self.command]
        for name, value in self.options.items():
            flag = "--" + name.replace("_", "-")
            if self.keywords[name]:
                arguments.append(f"{flag}={self.text(name, value, folder)}")
            elif value not in (True, False):
                raise UsageError(f"`{name}` is {value!r}. Give True or False.")
            elif value:
                arguments.append(flag)
        if self.command != "calc":
            arguments += ["--", self.text("points", self.subject, folder)]
        return arguments

    def text(self, name: str, value: Any, folder: Path) -> str:
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value)
        if name in LAYERS and not is_rectangle(name, value):
            return str(_layers.save(value, folder / f"[{name}]", self.needed_fields()))
        if name.endswith("crs"):
            return _layers.crs_text(value)
        if isinstance(value, Iterable):
            return ",".join(map(str, value))
        return str(value)

    def needed_fields(self) -> set[str] | None:
        """The attributes that the work reads, in lower case, or None if it may read any."""
        if "where" in self.options or COPIED_LAYERS & self.options.keys():
            return None
        return {str(value).lower() for name, value in self.options.items() if name in FIELDS}


def is_rectangle(name: str, value: Any) -> bool:
    is_list = isinstance(value, tuple | list) or getattr(value, "shape", None) == (4,)
    return name == "window" and is_list and all(isinstance(item, numbers.Real) for item in value)


def shown(name: str, value: Any) -> str:
    """A value as it is typed. A layer from memory stands as a variable."""
    if isinstance(value, str | os.PathLike):
        return repr(os.fsdecode(value))
    if name in LAYERS and not is_rectangle(name, value):
        return name
    if name.endswith("crs"):
        return repr(_layers.crs_text(value))
    return repr(value.tolist() if hasattr(value, "tolist") else value)


def warn(result: Result) -> None:
    """Raises the result's warnings at the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    for caveat in result.warnings:
        warning = NearstatWarning(caveat.message)
        warning.code = caveat.code
        warnings.warn(warning, stacklevel=level)
