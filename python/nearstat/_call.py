"""Runs a call as its command, and raises its errors and warnings."""

from __future__ import annotations

import contextlib
import difflib
import importlib.util
import inspect
import json
import numbers
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _apart, _layers, _native
from ._errors import InputError, NearstatWarning, OutputError, UsageError
from ._layers import Converted
from ._raster import Raster
from ._result import Result

if TYPE_CHECKING:
    from ._frames import Frame

ERRORS = {"usage": UsageError, "input": InputError, "output": OutputError}


@contextlib.contextmanager
def own_errors() -> Iterator[None]:
    try:
        yield
    except _native.Failure as failure:
        kind, message = failure.args
        raise ERRORS[kind](message) from None


@dataclass(frozen=True)
class Call:
    command: str
    # The first is the points, or the kind of pattern to simulate.
    options: dict[str, Any]
    # Every keyword of the command, with the kind of its value.
    kinds: dict[str, str]

    @classmethod
    def of(cls, command: str, options: Mapping[str, Any]) -> Call:
        kinds = _native.keywords(command)
        for name in options:
            if name not in kinds:
                similar = difflib.get_close_matches(name, kinds, n=1)
                hint = f". Did you mean '{similar[0]}'?" if similar else ""
                raise TypeError(f"{command}() got an unexpected keyword argument '{name}'{hint}")
        given = {name: value for name, value in options.items() if value is not None or name == "points"}
        # One stream may be given twice, as a baseline that is also the window.
        drained: dict[int, Any] = {}
        for name, value in given.items():
            if kinds[name] == "layer":
                if id(value) not in drained:
                    with own_errors():
                        drained[id(value)] = _layers.drained(value, f"[{name}]")
                given[name] = drained[id(value)]
            elif kinds[name] == "layers":
                given[name] = by_name(value, taken=kinds)
        call = cls(command, given, kinds)
        in_memory = [*filter(call.is_in_memory, given), *(["covariates"] if call.covariates_in_memory() else [])]
        if command == "batch" and in_memory:
            raise UsageError(
                f"`{in_memory[0]}` is in memory, and a batch reads only files. Save it, and give its path."
            )
        return call

    def run(self, keeps_layer: bool = False) -> tuple[Result, Any]:
        """The result, and the pieces of its layer if that is kept in memory. Warnings are left for `warn`."""
        options = {name: self.text(name) for name in self.options}
        if keeps_layer:
            options["output"] = "[output]"
        work = _apart.Work(self.command, options, self.layers(keeps_layer), keeps_layer, self.invocation())
        files = [text for name, text in options.items() if self.kinds[name] in ("layer", "output")]
        files += map(os.fsdecode, filter(is_path, self.options.get("covariates", {}).values()))
        reply: _native.Reply | _apart.Reply
        with own_errors(), _apart.using(files, may_use_others=self.command == "batch") as is_safe:
            reply = _native.run(*work) if is_safe else _apart.run(work, with_page=False)
        report = None if isinstance(reply, _apart.Reply) else reply.report
        has_report = reply.has_report if isinstance(reply, _apart.Reply) else report is not None
        result = reply.json

        def make_page() -> str:
            page = None
            if self.layers(keeps_layer) == work.layers:
                with own_errors(), _apart.using(files, may_use_others=False) as is_safe:
                    page = report.page() if report and is_safe else self.page_apart(work, result)
            # The page shows this call as the way to repeat the work, which it would no longer be.
            if page is None:
                raise InputError("The layers have changed since this result. Analyse them again.")
            return page

        page = make_page if has_report else None
        return Result(json.loads(result), reply.text, reply.csv, json.loads(reply.table), page), reply.layer

    def page_apart(self, work: _apart.Work, result: str) -> str | None:
        """Does the work again in another process, and writes nothing. None unless that gives the same `result`."""
        options = {name: text for name, text in work.options.items() if self.kinds[name] != "output"}
        again = _apart.run(work._replace(options=options, keeps_layer=False), with_page=True)
        # Writing the outputs may have added warnings.
        before, now = ({**json.loads(text), "warnings": None} for text in (result, again.json))
        return again.page if before == now else None

    def is_in_memory(self, name: str) -> bool:
        value = self.options[name]
        return self.kinds[name] == "layer" and not (is_path(value) or is_rectangle(name, value))

    def covariates_in_memory(self) -> dict[str, Any]:
        return {name: layer for name, layer in self.options.get("covariates", {}).items() if not is_path(layer)}

    def layers(self, copies_fields: bool) -> dict[str, Converted]:
        """The layers from memory, by the names that stand for them in options and messages, as [window]."""
        fields = None
        # A condition may name any field, and an output may copy them all.
        if not copies_fields and not any(self.kinds[name] in ("condition", "output") for name in self.options):
            named = [self.text(name).lower() for name in self.options if self.kinds[name] == "field"]
            # `time` may list several fields, and a field's own name may have a comma.
            fields = {*named, *(part.strip() for text in named for part in text.split(","))}
        names = filter(self.is_in_memory, self.options)
        layers = {f"[{name}]": _layers.convert(self.options[name], f"[{name}]", fields) for name in names}
        for name, layer in self.covariates_in_memory().items():
            layers[f"[{name}]"] = _layers.convert(layer, f"[{name}]", None, may_be_raster=True)
        return layers

    def text(self, name: str) -> str:
        value = self.options[name]
        if self.kinds[name] == "flag":
            if value not in (True, False):
                raise UsageError(f"`{name}` is {value!r}. Give True or False.")
            return str(bool(value))
        if is_path(value):
            return os.fsdecode(value)
        if self.kinds[name] == "layers":
            return ",".join(covariate_text(own, layer) for own, layer in value.items())
        if self.is_in_memory(name):
            return f"[{name}]"
        if self.kinds[name] == "crs":
            return _layers.crs_text(value)
        return ",".join(map(str, value)) if isinstance(value, Iterable) else str(value)

    def shown(self, name: str) -> str:
        """A value as it is typed. A layer from memory stands as a variable."""
        value = self.options[name]
        if self.is_in_memory(name):
            return name
        if self.kinds[name] == "layers":
            return name if self.covariates_in_memory() else repr(self.text(name))
        if isinstance(value, os.PathLike) or self.kinds[name] == "crs":
            return repr(self.text(name))
        return repr(value.tolist() if hasattr(value, "tolist") else value)

    def invocation(self) -> str:
        """How a report shows the call."""
        first, *rest = self.options
        parts = [self.shown(first), *(f"{name}={self.shown(name)}" for name in rest)]
        return f"nearstat.{self.command}({', '.join(parts)})"


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def by_name(covariates: Any, taken: Iterable[str]) -> dict[str, Any]:
    """From one layer, a list or a mapping. The names are none of those `taken` by other layers."""
    if not isinstance(covariates, Mapping):
        layers = covariates if isinstance(covariates, list | tuple) else [covariates]
        covariates = {f"covariate {number}": layer for number, layer in enumerate(layers, 1)}
    if unfit := [name for name in map(str, covariates) if {",", "|"} & set(name)]:
        raise UsageError(f"The covariate '{unfit[0]}' has a comma or a bar in its name. Rename it.")
    with own_errors():
        return {
            f"{name} " if name in taken else str(name): _layers.drained(layer, f"[{name}]")
            for name, layer in covariates.items()
        }


def covariate_text(name: str, layer: Any) -> str:
    """A frame's column of the covariate's own name is its field."""
    if is_path(layer):
        return os.fsdecode(layer)
    field = name.strip()
    return f"[{name}]|field={field}" if field in getattr(layer, "columns", ()) else f"[{name}]"


def is_rectangle(name: str, value: Any) -> bool:
    is_list = isinstance(value, tuple | list) or getattr(value, "shape", None) == (4,)
    return name == "window" and is_list and all(isinstance(item, numbers.Real) for item in value)


def result_of(call: Call) -> Result:
    result, _ = call.run()
    warn(result)
    return result


def layer_of(call: Call) -> Frame | Result:
    if "output" in call.options:
        return result_of(call)
    if importlib.util.find_spec("geopandas") is None:
        raise ImportError(f"{call.command}() gives a GeoDataFrame. Install geopandas, or name a file with `output`.")
    from ._frames import frame_of

    result, (wkb, ids, columns, crs) = call.run(keeps_layer=True)
    warn(result)
    frame = frame_of(wkb, ids, columns, crs, call.options.get("points"))
    frame.result = result
    return frame


def raster_of(call: Call) -> Raster | Frame | Result:
    if call.options.keys() & {"output", "top", "network"}:
        return layer_of(call)
    import numpy

    result, (cells, columns, (c, a, b, f, d, e), crs) = call.run(keeps_layer=True)
    warn(result)
    raster = Raster(numpy.frombuffer(cells).reshape(-1, columns), (a, b, c, d, e, f), crs)
    raster.result = result
    return raster


def caveats(result: Result) -> Iterator[tuple[str, str]]:
    """The code and the message of each warning. A job that failed gives one too."""
    if "jobs" not in result:
        yield from ((caveat.code, caveat.message) for caveat in result.warnings)
        return
    for job in result.jobs:
        if job.status == "failed":
            yield "job_failed", f"Job '{job.name}' failed: {job.error}"
        else:
            yield from ((caveat.code, f"Job '{job.name}': {caveat.message}") for caveat in job.warnings)


def warn(result: Result) -> None:
    """Raises the result's warnings at the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    for code, message in caveats(result):
        warning = NearstatWarning(message)
        warning.code = code
        warnings.warn(warning, stacklevel=level)
