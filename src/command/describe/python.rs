//! The Python module's functions, and their keywords for editors and type checkers.

use std::any::TypeId;

use clap::Arg;

use super::{choices, help, python_options};
use crate::analyses::ANALYSES;
use crate::analyses::definition::{Kind, Product, name_of};
use crate::base::units::Length;
use crate::command::batch;
use crate::command::spelling::keyword;

fn opening(subject: &str, part: &str) -> String {
    format!(
        "# Made by `nearstat describe {part}`. Edit the declarations in the library instead.\n# fmt: off\n# ruff: noqa: E501, F401, I001\n\"\"\"{subject}\"\"\"\n"
    )
}

const PACKAGE: &str = r#"Are these points clustered, random or evenly spaced, in this study area?

    result = nearstat.analyze(points, window=blocks, baseline=blocks, weight="pop1990")
    print(result)
    result.verdict

Each command is a function, and each of its options a keyword: `--guard-region` is `guard_region`.
A layer is a path, a GeoDataFrame, a GeoSeries, Shapely geometry, a table, an Arrow stream or an n × 2 array.
"#;

/// Each command that is a function, with what it is run for.
fn commands() -> Vec<(clap::Command, Product)> {
    let analyses = ANALYSES
        .iter()
        .map(|definition| (definition.parser(), definition.product));
    analyses
        .chain([(batch::parser(), Product::Figures)])
        .collect()
}

pub(super) fn package() -> String {
    let commands = commands();
    let functions: Vec<&str> = commands
        .iter()
        .map(|(parser, _)| parser.get_name())
        .collect();
    let errors = [
        "Error",
        "InputError",
        "NearstatWarning",
        "OutputError",
        "UsageError",
    ];
    let all = [&errors[..], &["Raster", "Record", "Result"], &functions].concat();
    format!(
        "{}\nfrom ._commands import {}\nfrom ._errors import {}\nfrom ._native import VERSION\nfrom ._raster import Raster\nfrom ._result import Record, Result\n\n__version__ = VERSION\n__all__ = {all:?}\n",
        opening(PACKAGE, "python-package"),
        functions.join(", "),
        errors.join(", ")
    )
}

const FUNCTIONS: &str = "
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, overload

from ._call import Call, layer_of, raster_of, result_of
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _options
    from ._frames import Frame
    from ._options import Distance, File, Layer
";

pub(super) fn functions() -> String {
    let functions: String = commands()
        .iter()
        .map(|(parser, product)| function(parser, *product))
        .collect();
    opening("One function for each command.", "python-functions") + FUNCTIONS + &functions
}

/// Whether it is the file without which the function gives the layer or the raster itself.
fn is_main_output(product: Product, option: &Arg) -> bool {
    product != Product::Figures && name_of(option) == "output"
}

/// The name of the type of a function's keywords.
fn class(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..]
}

fn function(parser: &clap::Command, product: Product) -> String {
    let name = parser.get_name();
    let options = python_options(parser);
    let mut parameters = String::new();
    let mut values = String::new();
    for option in options
        .iter()
        .filter(|option| option.is_required_set() && !is_main_output(product, option))
    {
        let keyword = keyword(option);
        parameters += &format!("{keyword}: {}, ", python_type(option));
        values += &format!("\"{keyword}\": {keyword}, ");
    }
    let rest = format!("**options: Unpack[_options.{}]", class(name));
    let mut doc = format!("{}.\n\n", parser.get_about().cloned().unwrap_or_default());
    // A raster's `output` may also be given by its position.
    let (gives, described, maker, star) = match product {
        Product::Raster => (
            "Any",
            "Raster, or with `top` or `network` a GeoDataFrame",
            "raster_of",
            "",
        ),
        _ => ("Frame", "GeoDataFrame", "layer_of", "*, "),
    };
    if product != Product::Figures {
        doc += &format!(
            "    It gives a {described}, whose `result` is the Result.\n    With `output` it writes a file and gives the Result.\n\n"
        );
    }
    for option in &options {
        doc += &format!("    {}: {}\n", keyword(option), help(option));
    }
    let doc = format!("    \"\"\"{doc}    \"\"\"");
    if product == Product::Figures {
        return format!(
            "\n\ndef {name}({parameters}{rest}) -> Result:\n{doc}\n    return result_of(Call.of(\"{name}\", {{{values}**options}}))\n"
        );
    }
    let signature = |output: &str, gives: &str| {
        format!("def {name}({parameters}{star}output: {output}, {rest}) -> {gives}:")
    };
    format!(
        "\n\n@overload\n{} ...\n@overload\n{} ...\n{}\n{doc}\n    return {maker}(Call.of(\"{name}\", {{{values}**options, \"output\": output}}))\n",
        signature("None = None", gives),
        signature("File", "Result"),
        signature("File | None = None", &format!("{gives} | Result"))
    )
}

const KEYWORDS: &str = r#"
from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

# A path, a GeoDataFrame, a GeoSeries, Shapely geometry, a DataFrame with coordinates, an Arrow stream,
# or an n × 2 array. A baseline or a covariate may also be a Raster.
Layer: TypeAlias = Any
File: TypeAlias = str | os.PathLike[str]
# Text such as "EPSG:27700", an EPSG number, or a CRS of pyproj.
Crs: TypeAlias = Any
# A number in `units`, or text with a unit of its own, such as "0.5mi".
Distance: TypeAlias = float | str
"#;

pub(super) fn keywords() -> String {
    let mut text = opening(
        "The keywords of each function, for editors and type checkers.",
        "python-keywords",
    ) + KEYWORDS;
    for (parser, product) in commands() {
        text += &format!(
            "\n\nclass {}(TypedDict, total=False):\n",
            class(parser.get_name())
        );
        for option in python_options(&parser) {
            if !option.is_required_set() && !is_main_output(product, &option) {
                text += &format!(
                    "    {}: {} | None\n",
                    keyword(&option),
                    python_type(&option)
                );
            }
        }
    }
    text
}

fn python_type(option: &Arg) -> String {
    let parsed = option.get_value_parser().type_id();
    let choices = choices(option);
    let one = match Kind::of(option) {
        Kind::Flag => "bool".into(),
        Kind::Layer if matches!(name_of(option), "jobs" | "journal") => "File".into(),
        Kind::Layer => "Layer".into(),
        Kind::Output => "File".into(),
        Kind::Crs => "Crs".into(),
        _ if option.get_value_delimiter().is_some() && !choices.is_empty() => "str".into(),
        _ if !choices.is_empty() => format!("Literal{choices:?}"),
        _ if parsed == TypeId::of::<String>() => "str".into(),
        _ if parsed == TypeId::of::<Length>() => "Distance".into(),
        _ if parsed == TypeId::of::<f64>() => "float".into(),
        _ if [
            TypeId::of::<usize>(),
            TypeId::of::<u64>(),
            TypeId::of::<u16>(),
            TypeId::of::<u8>(),
        ]
        .iter()
        .any(|whole| parsed == *whole) =>
        {
            "int".into()
        }
        _ => "float | str".to_string(),
    };
    match option.get_value_delimiter() {
        Some(_) if Kind::of(option) == Kind::Layer => {
            "File | Iterable[Layer] | Mapping[str, Layer]".into()
        }
        Some(_) => format!("str | Iterable[{one}]"),
        None => one,
    }
}
