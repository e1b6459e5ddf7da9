//! Names hot spots after their streets, areas or places.

use std::collections::{HashMap, HashSet};

use geo::Coord;

use super::extent::Extent;
use super::result::{HotSpots, Named};
use super::study::Subject;
use crate::base::error::Result;
use crate::geometry::planar::location_key;
use crate::io::feature::{FieldKind, position_named};
use crate::load::baseline::BaselineLayer;
use crate::load::inputs::Inputs;
use crate::load::point_layer::PointLayer;

/// The name of each row of the layer that gives them.
pub(super) enum Names {
    None,
    Streets(Vec<String>),
    Areas(Vec<String>),
    /// Those of a baseline of points, by their places in the plane.
    Places(HashMap<[u64; 2], String>),
    Points(Vec<String>),
}

impl Names {
    /// From the first of the network, the baseline and the points that has the field which was asked for,
    /// or else a field of names.
    pub(super) fn of(inputs: &Inputs) -> Result<Self> {
        let layers = &inputs.layers;
        let given = layers.name_field.as_deref();
        if let Some(lines) = &layers.network
            && let Some(names) = read(lines, given)?
        {
            return Ok(Self::Streets(names));
        }
        if let Some(BaselineLayer::Shapes(layer)) = &layers.baseline {
            let names = read(layer, given)?;
            let are_areas = inputs
                .rules
                .baseline
                .as_ref()
                .is_some_and(|own| own.is_of_areas());
            if are_areas && (names.is_some() || given.is_none()) {
                return Ok(Self::Areas(or_numbers(names, layer)?));
            }
            if let Some(names) = names.filter(|_| layer.holds_only_points())
                && (given.is_some() || are_of_places(&names, layer, layer.by.is_some())?)
            {
                let places = inputs.frame.places_of(layer)?.into_iter().map(location_key);
                return Ok(Self::Places(places.zip(names).rev().collect()));
            }
        }
        let points = &layers.points;
        if let Some(field) = given {
            points.layer.field(field, "`id_field`")?;
        }
        Ok(match read(points, given)? {
            Some(names)
                if given.is_some() || are_of_places(&names, points, inputs.rules.are_counted)? =>
            {
                Self::Points(names)
            }
            _ => Self::None,
        })
    }

    pub(super) fn add_to(&self, found: &mut HotSpots, subject: &Subject) {
        found.named = match self {
            Self::None => return,
            Self::Streets(_) => Named::Streets,
            Self::Points(_) => Named::Addresses,
            Self::Areas(_) | Self::Places(_) => Named::Areas,
        };
        let rows = subject.rows();
        let name = |extent: &mut Extent| {
            let names;
            (names, extent.named_places) = busiest_first(self.within(extent, subject, &rows));
            names
        };
        found.areas = found.extents.iter_mut().map(name).collect();
        found.strongest_areas = found
            .strongest_extent
            .as_mut()
            .map(name)
            .unwrap_or_default();
    }

    /// The names in a hot spot, each with a place and some points. Those with none keep their order.
    fn within(
        &self,
        extent: &Extent,
        subject: &Subject,
        rows: &[usize],
    ) -> Vec<(&str, Coord, f64)> {
        let tested = subject.pattern.tested();
        let points = extent.points.iter().map(|&point| {
            let point = point as usize;
            let count = tested.selection.count_in(tested.selection.rows[point]);
            (rows[point], tested.points()[point], f64::from(count))
        });
        match (self, tested.area_baseline(), &subject.inputs.frame.network) {
            (Self::Points(names), ..) => points
                .map(|(row, p, count)| (&*names[row], p, count))
                .collect(),
            (Self::Places(names), ..) => {
                let named = |&p: &Coord| Some((&**names.get(&location_key(p))?, p, 0.0));
                extent.places.iter().filter_map(named).collect()
            }
            (Self::Areas(names), Some(patches), _) => {
                let all = patches.areas();
                let named =
                    |area: usize| (&*names[all.owners[area] as usize], all.centres[area], 0.0);
                extent
                    .areas
                    .iter()
                    .map(|&area| named(area as usize))
                    .collect()
            }
            (Self::Streets(names), _, Some(network)) => {
                let lines = extent.lines.iter().map(|line| (line.at(0.5), 0.0));
                let places = points.map(|(_, p, count)| (p, count)).chain(lines);
                let streets = |(p, count): (Coord, f64)| {
                    let nearest = network.rows_nearest(p, 0.0);
                    let share = count / nearest.len() as f64;
                    nearest.into_iter().map(move |row| (&*names[row], p, share))
                };
                places.flat_map(streets).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Each name once, and the middle one of its places.
fn busiest_first(named: Vec<(&str, Coord, f64)>) -> (Vec<String>, Vec<Coord>) {
    let mut positions = HashMap::new();
    let mut totals: Vec<(&str, Vec<Coord>, f64)> = Vec::new();
    for (name, p, points) in named.into_iter().filter(|(name, ..)| !name.is_empty()) {
        let position = *positions.entry(name).or_insert(totals.len());
        if position == totals.len() {
            totals.push((name, Vec::new(), 0.0));
        }
        totals[position].1.push(p);
        totals[position].2 += points;
    }
    totals.sort_by(|a, b| b.2.total_cmp(&a.2));
    let once = |(name, mut places, _): (&str, Vec<Coord>, f64)| {
        places.sort_by(|a, b| (a.x + a.y).total_cmp(&(b.x + b.y)));
        (name.to_string(), places[places.len() / 2])
    };
    totals.into_iter().map(once).unzip()
}

/// What a reader would call each of the network's `lines`.
pub(super) fn of_streets(inputs: &Inputs, lines: &PointLayer) -> Result<Vec<String>> {
    let names = match read(lines, inputs.layers.name_field.as_deref())? {
        None => read(lines, None)?,
        names => names,
    };
    or_numbers(names, lines)
}

/// A row without a name is called "feature" and its id.
fn or_numbers(names: Option<Vec<String>>, layer: &PointLayer) -> Result<Vec<String>> {
    let mut names = names.unwrap_or_else(|| vec![String::new(); layer.rows]);
    for (name, id) in names.iter_mut().zip(&layer.originals()?.ids) {
        if name.is_empty() {
            *name = format!("feature {id}");
        }
    }
    Ok(names)
}

/// The values of the field that was `given`, or else of a field of names, if the layer has it.
fn read(layer: &PointLayer, given: Option<&str>) -> Result<Option<Vec<String>>> {
    let fields = layer.layer.fields()?;
    let named = |name: &str| position_named(fields.iter().map(|field| field.name.as_str()), name);
    let guess = || {
        // Of several fields with "name" in theirs, one may be the county's, so none is guessed.
        let mut likely = (0..fields.len()).filter(|&at| {
            fields[at].name.to_lowercase().contains("name") && fields[at].kind == FieldKind::Text
        });
        let only_likely = likely.next().filter(|_| likely.next().is_none());
        // The shapes are the more likely to have kept the zeros before a code.
        let key = || layer.layer.keys()?.into_iter().rev().find_map(named);
        named("name").or(only_likely).or_else(key)
    };
    let Some(position) = given.map_or_else(guess, named) else {
        return Ok(None);
    };
    let values = layer.columns(&[position])?.swap_remove(0);
    Ok(Some(
        values
            .iter()
            .map(|value| value.text().trim().into())
            .collect(),
    ))
}

/// Whether a field that nobody asked for names the places of some points. It might name patients or
/// victims, who must not appear in a report. So the rows must be `totals` or recur at their places, and
/// each place must have one name.
fn are_of_places(names: &[String], layer: &PointLayer, are_totals: bool) -> Result<bool> {
    let places = layer.originals()?.coords.iter().map(|&p| location_key(p));
    let pairs: HashSet<_> = places.clone().zip(names).collect();
    let places = places.collect::<HashSet<_>>().len();
    Ok(pairs.len() == places
        && (are_totals || names.len() >= 2 * places)
        && names.iter().any(|name| *name != names[0]))
}
