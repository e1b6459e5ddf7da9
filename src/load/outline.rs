//! A polygon layer, or a typed rectangle, before it is projected.

use geo::{Coord, CoordsIter, Polygon, Rect};

use super::labels::tidy;
use super::options::StudyOptions;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::crs::antimeridian::unwrap_longitudes;
use crate::crs::system::Crs;
use crate::crs::transform::Transform;
use crate::geometry::window::Window;
use crate::io::feature::{Field, Value};
use crate::io::layer::{Layer, PolygonFeature};
use crate::io::reader::{Request, Role};

pub(crate) struct Outline {
    pub label: String,
    pub features: Vec<PolygonFeature>,
    pub crs: Option<Crs>,
    /// Whether it is a rectangle that was typed.
    pub is_typed: bool,
    /// `None` for a rectangle, and for the polygons of a baseline.
    pub layer: Option<Layer>,
    /// The field that gave the features their keys.
    pub key: Option<Field>,
}

impl Outline {
    pub(crate) fn read(request: Request, zones: Option<&str>, progress: &Progress) -> Result<Self> {
        let layer = Layer::open(request, progress)?;
        let key = zones.map(|name| layer.field(name, "`zones`")).transpose()?;
        let mut features = layer.polygons(key.as_ref().map(|key| key.position))?;
        for feature in &mut features {
            tidy(&mut feature.key);
        }
        Ok(Self {
            label: layer.label.clone(),
            features,
            crs: layer.crs()?,
            layer: Some(layer),
            is_typed: false,
            key: key.map(|key| key.field),
        })
    }

    /// In longitude and latitude, a rectangle whose XMIN is above its XMAX crosses the antimeridian.
    pub(crate) fn rectangle(
        [xmin, ymin, mut xmax, ymax]: [f64; 4],
        crs: Option<Crs>,
    ) -> Result<Self> {
        let label = format!("{xmin},{ymin},{xmax},{ymax}");
        if let Some(turn) = crs.as_ref().and_then(Crs::turn)
            && xmin > 0.0
            && xmax < 0.0
        {
            xmax += turn;
        }
        Window::rectangle(xmin, ymin, xmax, ymax)
            .map_err(|error| Error::usage(error.cause(), error.remedy()))?;
        let polygons = vec![Rect::new((xmin, ymin), (xmax, ymax)).to_polygon()];
        let features = vec![PolygonFeature {
            polygons,
            key: Value::Null,
        }];
        Ok(Self {
            label,
            features,
            crs,
            layer: None,
            is_typed: true,
            key: None,
        })
    }

    pub(crate) fn role(&self) -> Role {
        self.layer.as_ref().map_or(Role::Window, Layer::role)
    }

    pub(crate) fn blame(&self, error: Error) -> Error {
        self.role().blame(error, &self.label)
    }

    pub(crate) fn polygons(&self) -> impl Iterator<Item = &Polygon> + Clone {
        self.features.iter().flat_map(|feature| &feature.polygons)
    }

    /// Checks the vertices against the CRS, which is settled by now, and mends the antimeridian.
    /// `sample` is some of the points, in `sample_crs`.
    pub(crate) fn check_and_unwrap(
        &mut self,
        sample: &[Coord],
        sample_crs: Option<&Crs>,
    ) -> Result<()> {
        let Some(crs) = &self.crs else { return Ok(()) };
        let impossible = self
            .polygons()
            .flat_map(CoordsIter::coords_iter)
            .find(|&vertex| !crs.allows(vertex));
        if let Some(vertex) = impossible {
            let remedy =
                "Declare its true CRS with `points_crs`. If latitude comes first, swap the axes.";
            return Err(self.blame(crs.refuse(vertex, remedy)));
        }
        if !self.is_typed && crs.is_geographic() {
            let places = Transform::new(sample_crs.unwrap_or(crs), crs)?.of(sample.iter().copied());
            let polygons = self
                .features
                .iter_mut()
                .flat_map(|feature| &mut feature.polygons);
            unwrap_longitudes(polygons, crs, &places);
        }
        Ok(())
    }
}

pub(crate) fn rectangle_crs(options: &StudyOptions) -> Result<Option<Crs>> {
    options
        .window_crs
        .as_deref()
        .map_or(Ok(None), |text| Crs::declared(text, "`window_crs`"))
}
