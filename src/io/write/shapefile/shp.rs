//! The geometry of a Shapefile: its `.shp` and `.shx`.
//!
//! The `shapefile` crate encodes each shape. Its writer has no null shapes, which a feature without
//! a location needs, so the records are numbered and indexed here.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use shapefile::record::WritableShape;
use shapefile::{Point, PointM, PointZ, Polyline, PolylineM, PolylineZ};

use crate::base::error::{Error, Result};
use crate::io::geometry::{Census, Geometry, GeometryType, Shape, Vertex, wound};
use crate::io::write::{Losses, create, unwritable};

const HEADER: usize = 100;

/// The least and greatest of each ordinate.
#[derive(Clone, Copy)]
struct Ranges([Vertex; 2]);

impl Ranges {
    const EMPTY: Self = Self([[f64::INFINITY; 4], [f64::NEG_INFINITY; 4]]);

    fn with(self, vertex: &Vertex) -> Self {
        Self([
            std::array::from_fn(|at| self.0[0][at].min(vertex[at])),
            std::array::from_fn(|at| self.0[1][at].max(vertex[at])),
        ])
    }

    /// In the format's order: the box, then the ranges of z and m.
    fn listed(self) -> [f64; 8] {
        let [min, max] = self.0;
        [
            min[0], min[1], max[0], max[1], min[2], max[2], min[3], max[3],
        ]
        .map(|value| if value.is_finite() { value } else { 0.0 })
    }
}

pub(super) struct Shapes {
    shp: BufWriter<File>,
    shx: BufWriter<File>,
    /// A file holds only points, only lines or only polygons.
    kind: GeometryType,
    census: Census,
    ranges: Ranges,
    bytes: usize,
    count: usize,
    record: Vec<u8>,
}

/// A length as a big-endian count of 16-bit words.
fn words(bytes: usize) -> [u8; 4] {
    ((bytes / 2) as u32).to_be_bytes()
}

impl Shapes {
    pub(super) fn create(shp: &Path, shx: &Path, census: Census) -> Result<Self> {
        let kinds = [
            GeometryType::Point,
            GeometryType::Polygon,
            GeometryType::LineString,
        ];
        let kind = kinds
            .into_iter()
            .find(|&kind| census.kinds().any(|seen| seen.single() == kind))
            .unwrap_or(GeometryType::Point);
        let mut shp = create(shp)?;
        let mut shx = create(shx)?;
        shp.write_all(&[0; HEADER])
            .and_then(|()| shx.write_all(&[0; HEADER]))
            .map_err(unwritable)?;
        Ok(Self {
            shp,
            shx,
            kind,
            census,
            ranges: Ranges::EMPTY,
            bytes: HEADER,
            count: 0,
            record: Vec::new(),
        })
    }

    fn shape_type(&self) -> u32 {
        let base = match self.kind {
            GeometryType::Point => 1,
            GeometryType::LineString => 3,
            _ => 5,
        };
        match (self.census.z, self.census.m) {
            (true, _) => base + 10,
            (false, true) => base + 20,
            (false, false) => base,
        }
    }

    pub(super) fn push(&mut self, geometry: Option<&Geometry>, losses: &mut Losses) -> Result<()> {
        let mut paths: Vec<Vec<Vertex>> = Vec::new();
        if let Some(geometry) = geometry {
            geometry.shape.each_part(&mut |part| match part {
                _ if part.kind() != self.kind
                    || self.kind == GeometryType::Point && !paths.is_empty() =>
                {
                    losses.note(
                        "a Shapefile holds one type of geometry, so these were left empty",
                        part.kind().name(),
                    );
                }
                // Shells run clockwise here.
                Shape::Polygon(rings) => paths.extend(
                    rings
                        .iter()
                        .enumerate()
                        .map(|(at, ring)| wound(ring, at > 0)),
                ),
                _ => part.each_path(&mut |path| paths.push(path.to_vec())),
            });
            for vertex in paths.iter_mut().flatten() {
                if !geometry.m || vertex[3].is_nan() {
                    vertex[3] = shapefile::NO_DATA;
                }
            }
        }
        self.encode(&paths).map_err(unwritable)?;
        self.count += 1;
        let offset = words(self.bytes);
        let length = words(self.record.len());
        self.bytes += 8 + self.record.len();
        if self.bytes / 2 > i32::MAX as usize {
            return Err(Error::limit(
                "the geometry is larger than the 4 GB that a Shapefile can hold",
                "Write a GeoPackage (.gpkg).",
            ));
        }
        let record = [
            &(self.count as u32).to_be_bytes(),
            &length,
            &self.record[..],
        ];
        record
            .iter()
            .try_for_each(|part| self.shp.write_all(part))
            .and_then(|()| self.shx.write_all([offset, length].as_flattened()))
            .map_err(unwritable)
    }

    fn encode(&mut self, paths: &[Vec<Vertex>]) -> Result<(), shapefile::Error> {
        let shape_type = if paths.is_empty() {
            0
        } else {
            self.shape_type()
        };
        let out = &mut self.record;
        out.clear();
        out.extend(shape_type.to_le_bytes());
        let Some(first) = paths.iter().flatten().next() else {
            return Ok(());
        };
        self.ranges = paths.iter().flatten().fold(self.ranges, Ranges::with);
        let flat = |&[x, y, ..]: &Vertex| Point::new(x, y);
        let with_m = |&[x, y, _, m]: &Vertex| PointM::new(x, y, m);
        let with_z = |&[x, y, z, m]: &Vertex| PointZ::new(x, y, z, m);
        // A polygon is laid out as a line is, and its rings are wound already.
        match (self.kind, self.census.z, self.census.m) {
            (GeometryType::Point, true, _) => with_z(first).write_to(out),
            (GeometryType::Point, _, true) => with_m(first).write_to(out),
            (GeometryType::Point, ..) => flat(first).write_to(out),
            (_, true, _) => PolylineZ::with_parts(parts(paths, with_z)).write_to(out),
            (_, _, true) => PolylineM::with_parts(parts(paths, with_m)).write_to(out),
            _ => Polyline::with_parts(parts(paths, flat)).write_to(out),
        }
    }

    pub(super) fn finish(self) -> Result<()> {
        let shape_type = self.shape_type();
        for (mut file, bytes) in [(self.shp, self.bytes), (self.shx, HEADER + 8 * self.count)] {
            let mut header = 9994_u32.to_be_bytes().to_vec();
            header.resize(24, 0);
            header.extend(
                [
                    words(bytes),
                    1000_u32.to_le_bytes(),
                    shape_type.to_le_bytes(),
                ]
                .as_flattened(),
            );
            header.extend(self.ranges.listed().map(f64::to_le_bytes).as_flattened());
            file.rewind()
                .and_then(|()| file.write_all(&header))
                .and_then(|()| file.flush())
                .map_err(unwritable)?;
        }
        Ok(())
    }
}

/// The paths as the crate's points. It demands two in each, so a lone one is repeated.
fn parts<P>(paths: &[Vec<Vertex>], point: impl Fn(&Vertex) -> P) -> Vec<Vec<P>> {
    let part = |path: &Vec<Vertex>| {
        path.iter()
            .cycle()
            .take(path.len().max(2))
            .map(&point)
            .collect()
    };
    paths.iter().map(part).collect()
}
