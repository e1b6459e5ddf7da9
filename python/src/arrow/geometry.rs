//! The geometry of an Arrow table: GeoArrow in any of its layouts, or a column of well-known binary.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Field, Schema};
use nearstat::command::python::layers::{input_error, names_a_location};
use serde_json::Value as Json;

/// GeoArrow's lists of coordinates. Their codes in well-known binary count from 1 in this order.
const LAYOUTS: [&str; 6] = [
    "point",
    "linestring",
    "polygon",
    "multipoint",
    "multilinestring",
    "multipolygon",
];

pub struct GeometryColumn {
    pub position: usize,
    pub crs: Option<String>,
    pub edges: String,
    pub is_text: bool,
    /// The code of its layout, unless it is well-known binary already.
    code: Option<u32>,
}

fn parsed(text: Option<&String>) -> Json {
    text.and_then(|text| serde_json::from_str(text).ok())
        .unwrap_or_default()
}

/// PROJJSON, or text of any kind.
fn crs_text(crs: &Json) -> Option<String> {
    match crs {
        Json::Null => None,
        Json::String(text) => Some(text.clone()),
        definition => Some(definition.to_string()),
    }
}

fn is_binary(field: &Field) -> bool {
    matches!(
        field.data_type(),
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView
    )
}

impl GeometryColumn {
    /// The one that GeoParquet's metadata names, or the first that is marked or named as geometry.
    pub fn find(schema: &Schema) -> Option<Self> {
        let geo = parsed(schema.metadata().get("geo"));
        let of = |position: usize| {
            let field = schema.field(position);
            let about = &geo["columns"][field.name()];
            let extension = parsed(field.metadata().get("ARROW:extension:metadata"));
            let edges = extension["edges"].as_str().or(about["edges"].as_str());
            let (layout, crs) = match field
                .extension_type_name()
                .and_then(|name| name.strip_prefix("geoarrow."))
            {
                Some(layout) => (layout, crs_text(&extension["crs"])),
                // In GeoParquet, a CRS that is absent is longitude and latitude.
                None => (
                    about["encoding"].as_str()?,
                    about.get("crs").map_or(Some("OGC:CRS84".into()), crs_text),
                ),
            };
            let code = (1..)
                .zip(LAYOUTS)
                .find(|&(_, known)| known == layout)
                .map(|(code, _)| code);
            let is_text = layout == "wkt";
            (code.is_some() || is_text || is_binary(field)).then_some(Self {
                is_text,
                position,
                crs,
                edges: edges.unwrap_or("planar").into(),
                code,
            })
        };
        let primary = geo["primary_column"]
            .as_str()
            .and_then(|name| schema.index_of(name).ok());
        primary
            .into_iter()
            .chain(0..schema.fields().len())
            .find_map(of)
            .or_else(|| {
                let position = schema
                    .fields()
                    .iter()
                    .position(|field| is_binary(field) && names_a_location(field.name()))?;
                Some(Self {
                    position,
                    crs: None,
                    edges: "planar".into(),
                    is_text: false,
                    code: None,
                })
            })
    }

    pub fn wkb<'a>(
        &self,
        array: &'a dyn Array,
        row: usize,
    ) -> nearstat::Result<Option<Cow<'a, [u8]>>> {
        if array.is_null(row) {
            return Ok(None);
        }
        let Some(code) = self.code else {
            return Ok(bytes(array, row).map(Cow::Borrowed));
        };
        let mut wkb = Vec::new();
        match add_shape(array, row, code, &mut wkb) {
            Some(()) => Ok(Some(wkb.into())),
            None => Err(input_error(
                "its geometry is not laid out as GeoArrow's type says".into(),
                "Give it as well-known binary.",
            )),
        }
    }
}

/// Appends well-known binary, without heights.
fn add_shape(array: &dyn Array, row: usize, code: u32, wkb: &mut Vec<u8>) -> Option<()> {
    wkb.push(1);
    wkb.extend(code.to_le_bytes());
    match code {
        1 => add_vertex(array, row, wkb),
        2 => add_list(array, row, wkb, &add_vertex),
        3 => add_list(array, row, wkb, &|rings, ring, wkb| {
            add_list(rings, ring, wkb, &add_vertex)
        }),
        many => add_list(array, row, wkb, &|members, member, wkb| {
            add_shape(members, member, many - 3, wkb)
        }),
    }
}

type AddItem<'a> = &'a dyn Fn(&dyn Array, usize, &mut Vec<u8>) -> Option<()>;

fn add_list(array: &dyn Array, row: usize, wkb: &mut Vec<u8>, add_item: AddItem) -> Option<()> {
    let items = items(array, row)?;
    wkb.extend(u32::try_from(items.len()).ok()?.to_le_bytes());
    (0..items.len()).try_for_each(|item| add_item(&items, item, wkb))
}

/// A vertex is a structure of ordinates, or a list of them.
fn add_vertex(array: &dyn Array, row: usize, wkb: &mut Vec<u8>) -> Option<()> {
    for axis in 0..2 {
        let ordinate = match array.as_struct_opt() {
            Some(structure) => ordinate(structure.columns().get(axis)?, row),
            None => ordinate(&items(array, row)?, axis),
        };
        wkb.extend(ordinate?.to_le_bytes());
    }
    Some(())
}

fn ordinate(array: &dyn Array, row: usize) -> Option<f64> {
    array
        .as_primitive_opt::<Float64Type>()?
        .values()
        .get(row)
        .copied()
}

fn bytes(array: &dyn Array, row: usize) -> Option<&[u8]> {
    Some(match array.data_type() {
        DataType::Binary => array.as_binary::<i32>().value(row),
        DataType::LargeBinary => array.as_binary::<i64>().value(row),
        _ => array.as_binary_view_opt()?.value(row),
    })
}

fn items(array: &dyn Array, row: usize) -> Option<ArrayRef> {
    Some(match array.data_type() {
        DataType::List(_) => array.as_list::<i32>().value(row),
        DataType::LargeList(_) => array.as_list::<i64>().value(row),
        _ => array.as_fixed_size_list_opt()?.value(row),
    })
}
