"""Rewrites the command's messages for someone who sees a dialog: its parameters, and the names of their layers."""

from __future__ import annotations

import re
from typing import NamedTuple

# What stands for the options that QGIS itself takes care of.
LEFT_TO_QGIS = {
    "where": "a filter on the layer",
    "layer": "the choice of layer",
    "window-layer": "the choice of layer",
    "window-crs": "the CRS in the study area's layer properties",
    "crs": "a projected copy of the layer",
    "encoding": "the encoding in the layer's properties",
    "decimal": "the decimal sign in Add Delimited Text Layer",
}
# The same for the settings that follow the name of a file.
SETTINGS = {
    "subset": "a filter on that layer",
    "crs": "the CRS in that layer's properties",
    "band": "“Band of the raster”",
    "field": "“Polygons of a covariate” and its field",
    "layername": "the choice of layer",
    "encoding": "the encoding in that layer's properties",
}
# With --mark-options, the command names an option as `name` or `name=value`.
OPTION = re.compile(r"`([a-z-]+)(?:=([^`]*))?`")
SETTING = re.compile(r"FILE\|(\w+)=[\w:]+")


class Label(NamedTuple):
    """How a dialog shows a parameter."""

    title: str
    choices: list[str]


class Wording:
    def __init__(self) -> None:
        # By the option that a parameter stands for, and by the argument that a layer became.
        self.labels: dict[str, list[Label]] = {}
        self.layer_names: dict[str, str] = {}

    def __call__(self, message: str) -> str:
        for argument in sorted(self.layer_names, key=len, reverse=True):
            message = message.replace(argument, self.layer_names[argument])
        message = SETTING.sub(lambda found: SETTINGS.get(found[1], "that layer's properties"), message)
        return OPTION.sub(self.parameter, message)

    def add_layer(self, argument: str, name: str) -> None:
        """A message may give the file with its settings, or alone."""
        for form in (argument, argument.split("|crs=")[0], argument.split("|")[0]):
            self.layer_names.setdefault(form, name)

    def parameter(self, found: re.Match[str]) -> str:
        option, value = found[1], found[2] or ""
        if option in LEFT_TO_QGIS:
            return LEFT_TO_QGIS[option]
        # A value in capitals, such as FIELD, only stands for one.
        setting = f" set to {value}" if value and not value.partition(":")[0].isupper() else ""
        labels = self.labels.get(option, [])
        if not labels:
            return f"the option “{option}” of the nearstat command{setting}"
        chosen = next((label for label in labels if value in label.choices), labels[0])
        # A title may end in a remark, which is no part of its name.
        return f"“{chosen.title.partition(' (')[0]}”{setting}"
