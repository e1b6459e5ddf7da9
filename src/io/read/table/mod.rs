//! Reads tables with coordinate columns, as spreadsheets and data portals save them.

mod cells;
mod columns;
mod footer;
mod header;
pub(crate) mod numbers;
mod rows;
mod schema;
mod slips;
mod workbook;

use std::ops::ControlFlow::Continue;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use csv::StringRecord;

use self::cells::NumberStyle;
use self::columns::Location;
pub(crate) use self::columns::names_a_location;
pub(super) use self::columns::{coordinate_columns, may_hold_a_location};
use self::header::{Header, TITLE_ROWS, find_header, no_header};
use self::numbers::Signs;
use self::rows::{Rows, SEPARATORS};
use super::shapefile::read_prj;
use super::text::TextFile;
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::crs::system::Crs;
use crate::io::choose::{Holds, Listed, check_single_layer, choose};
use crate::io::feature::{Feature, Field, Visitor};
use crate::io::geometry::Geometry;
use crate::io::reader::{Reader, Request};
use crate::io::sidecars;
use crate::io::source::Decimal;

pub(super) struct Table {
    rows: Rows,
    header: Header,
    style: NumberStyle,
    /// The position of a last row that sums or averages the others.
    footer: Option<u64>,
    fields: OnceLock<Vec<Field>>,
    /// The name of the column of weights, if it has one.
    weight: Option<String>,
    /// A `.prj` file beside it, and its own file.
    prj: Option<[PathBuf; 2]>,
}

/// The rows of a text table whose header has a column that `is_key` accepts, from that header on.
pub(crate) fn plain_rows(
    file: &TextFile,
    is_key: impl Fn(&str) -> bool,
) -> Result<Vec<StringRecord>> {
    for rows in Rows::each_way(file) {
        let mut all = Vec::new();
        if let Some((header, _)) = rows
            .first(TITLE_ROWS)
            .into_iter()
            .find(|(_, row)| row.iter().any(&is_key))
        {
            rows.each(|position, row| {
                if position >= header {
                    all.push(row.clone());
                }
                Ok(Continue(()))
            })?;
            return Ok(all);
        }
    }
    Ok(Vec::new())
}

/// The geometry of each row of a table that another reader holds, and their CRS.
#[derive(Default)]
pub(super) struct Located {
    pub geometries: Vec<Result<Option<Geometry>>>,
    pub crs: Option<Crs>,
}

/// Finds and reads the locations in some rows. Their numbers are written with a point.
pub(super) fn locate(
    names: StringRecord,
    rows: Vec<StringRecord>,
    request: &Request,
) -> Result<Located> {
    let mut geometries = vec![Ok(None); rows.len()];
    let numbered = (1..).zip(rows);
    let rows = Rows::Sheet {
        rows: std::iter::once((0, names)).chain(numbered).collect(),
        last_text: Vec::new(),
    };
    let Some(header) = find_header(&rows, request)? else {
        return Err(no_header(&[rows], request));
    };
    let table = Table::new(rows, header, request)?;
    table.scan(false, &mut |feature| {
        geometries[feature.id as usize - 1] = feature
            .fault
            .take()
            .map_or(Ok(feature.geometry.take()), Err);
        Ok(())
    })?;
    Ok(Located {
        geometries,
        crs: table.crs()?,
    })
}

impl Table {
    /// The separator is the one under which a header appears.
    pub(super) fn from_text(path: &Path, request: &Request) -> Result<Self> {
        check_single_layer(path, request)?;
        let prj = sidecars::find(path, "prj").filter(|_| sidecars::find(path, "shp").is_none());
        let mut request = request.clone();
        if request.crs.is_none()
            && let Some(prj) = &prj
        {
            // The CRS decides which pair of columns is meant.
            request.crs = read_prj(prj)
                .map_err(|error| error.at("its .prj"))?
                .map(Some);
        }
        let file = TextFile::open(path, request.source.encoding.as_deref())?;
        let mut table = Self::separated(&file, &request)?;
        table.prj = prj.map(|prj| [prj, path.into()]);
        Ok(table)
    }

    fn separated(file: &TextFile, request: &Request) -> Result<Self> {
        let mut tried = Vec::new();
        for separator in SEPARATORS {
            let rows = |quotes| Rows::Text {
                file: file.clone(),
                separator,
                quotes,
            };
            let Some(header) = find_header(&rows(true), request)? else {
                tried.push(rows(true));
                continue;
            };
            let quoted = Self::new(rows(true), header, request);
            // Tab-separated exports often quote nothing, and then a quotation mark is just that.
            if quoted.is_err()
                && separator == b'\t'
                && let Ok(Some(header)) = find_header(&rows(false), request)
                && let Ok(unquoted) = Self::new(rows(false), header, request)
            {
                return Ok(unquoted);
            }
            return quoted;
        }
        Err(no_header(&tried, request))
    }

    /// Whether a text file has a header that names coordinates.
    pub(super) fn is_located(path: &Path, request: &Request) -> bool {
        let Ok(file) = TextFile::open(path, request.source.encoding.as_deref()) else {
            return false;
        };
        let is_located = |rows| !matches!(find_header(rows, request), Ok(None));
        Rows::each_way(&file).iter().any(is_located)
    }

    /// The sheet is the one named, or the only one with coordinates.
    pub(super) fn from_workbook(path: &Path, request: &Request) -> Result<Self> {
        let (names, mut sheets): (Vec<String>, Vec<Rows>) =
            workbook::sheets(path, request.source.layer.as_deref())?
                .into_iter()
                .unzip();
        let mut headers: Vec<_> = sheets
            .iter()
            .map(|rows| find_header(rows, request))
            .collect();
        let holds = headers.iter().map(|header| {
            if matches!(header, Ok(None)) {
                Holds::default()
            } else {
                Holds::ANYTHING
            }
        });
        let layers: Vec<Listed> = names
            .into_iter()
            .zip(holds)
            .map(|(name, holds)| Listed { name, holds })
            .collect();
        if request.source.layer.is_none() && layers.iter().all(|layer| !layer.holds.points) {
            return Err(no_header(&sheets, request));
        }
        let chosen = choose(&layers, request)?;
        let header = headers
            .swap_remove(chosen)?
            .ok_or_else(|| no_header(&sheets[chosen..=chosen], request))?;
        Self::new(sheets.swap_remove(chosen), header, request)
    }

    /// Checks the shape of every row, and learns from the coordinates how numbers are spelled.
    fn new(rows: Rows, header: Header, request: &Request) -> Result<Self> {
        let degrees = match &request.crs {
            // The CRS is then that of the shapes.
            _ if header.location == Location::Elsewhere => false,
            Some(declared) => declared.as_ref().is_some_and(Crs::is_geographic),
            None => matches!(
                header.location,
                Location::Pair { degrees: true, .. } | Location::Both { .. }
            ),
        };
        let mut style = NumberStyle::new(request.source.decimal, degrees, &rows);
        let mut table = Self {
            rows,
            header,
            style,
            footer: None,
            fields: OnceLock::new(),
            weight: request.weight.clone(),
            prj: None,
        };
        let mut last_position = 0;
        let mut last = StringRecord::new();
        table.each_row(|position, row| {
            style.learn(row, table.header.location);
            last_position = position;
            last.clear();
            last.extend(row);
            match table.rows {
                Rows::Text { separator, .. } if !is_comment(row) => {
                    slips::check(row, &table.header, separator)
                        .map_err(|error| error.at(table.rows.place(position)))
                }
                _ => Ok(()),
            }
        })?;
        table.style = style;
        if table.is_summary(last_position, &last) {
            table.footer = Some(last_position);
        }
        Ok(table)
    }

    /// Visits the rows under the header, but for its repeats.
    fn each_row(&self, mut visit: impl FnMut(u64, &StringRecord) -> Result<()>) -> Result<()> {
        self.rows.each(|position, row| {
            if position > self.header.position && *row != self.header.names {
                visit(position, row)?;
            }
            Ok(Continue(()))
        })
    }

    fn schema(&self) -> Result<&[Field]> {
        if let Some(fields) = self.fields.get() {
            return Ok(fields);
        }
        let fields = self.survey_fields()?;
        Ok(self.fields.get_or_init(|| fields))
    }

    fn scan_rows(&self, fields: &[Field], visit: Visitor) -> Result<()> {
        let mut feature = Feature::default();
        let mut count = 0;
        self.each_row(|position, row| {
            count += 1;
            feature.id = match self.rows {
                Rows::Sheet { .. } => position as i64,
                Rows::Text { .. } => count,
            };
            feature.values.clear();
            for (column, field) in fields.iter().enumerate() {
                feature
                    .values
                    .push(self.style.typed(row.get(column).unwrap_or(""), field));
            }
            feature.place(self.geometry(position, row));
            visit(&mut feature)
        })
    }

    fn geometry(&self, position: u64, row: &StringRecord) -> Result<Option<Geometry>> {
        if self.footer == Some(position) {
            return Ok(None);
        }
        match self
            .style
            .geometry(row, self.header.location, &self.header.names)
        {
            Err(_) if row[0].starts_with('#') => Ok(None),
            other => other.map_err(|error| error.at(self.rows.place(position))),
        }
    }
}

/// A remark such as `# second visit`, as opposed to a reference such as `#12`.
fn is_comment(row: &StringRecord) -> bool {
    row[0].starts_with("# ")
}

impl Reader for Table {
    fn fields(&self) -> Result<Vec<Field>> {
        self.schema().map(<[Field]>::to_vec)
    }

    fn crs(&self) -> Result<Option<Crs>> {
        match (self.style.srid, &self.prj) {
            (Some(code), _) => Crs::from_code("EPSG", &code.to_string()).map(Some),
            (None, Some([prj, _])) => read_prj(prj),
            (None, None) if self.style.degrees => Crs::wgs84().map(Some),
            (None, None) => Ok(None),
        }
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        self.scan_rows(if attributes { self.schema()? } else { &[] }, visit)
    }

    fn shown_decimal(&self) -> Option<Decimal> {
        // A sheet's own numbers are always given with a point, which says nothing of its text.
        let Rows::Text { .. } = self.rows else {
            return None;
        };
        let mut signs = Signs::default();
        self.each_row(|_, row| {
            signs = row.iter().map(str::trim).fold(signs, Signs::and);
            Ok(())
        })
        .ok()?;
        signs.only()
    }

    fn is_table(&self) -> bool {
        true
    }

    fn warnings(&self, attributes: bool) -> Vec<Warning> {
        match &self.rows {
            Rows::Text { file, .. } if attributes => Vec::from_iter(file.warning()),
            _ => Vec::new(),
        }
    }

    fn files(&self) -> Vec<PathBuf> {
        self.prj.iter().flatten().rev().cloned().collect()
    }
}
