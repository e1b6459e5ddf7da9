//! The map of zones by their verdicts.

use geo::InteriorPoint;

use crate::base::words::{counted, shortener};
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;
use crate::render::svg::canvas::{Canvas, MOST_VERTICES, Map, Scale};
use crate::render::svg::{BLUE, GREY, VERMILION};
use crate::stats::hypothesis::Verdict;

const MOST_LABELS: usize = 40;
const STYLES: [(Option<Verdict>, &str, &str); 8] = [
    (Some(Verdict::Near), VERMILION, "Near"),
    (Some(Verdict::Far), BLUE, "Far"),
    (Some(Verdict::Clustered), VERMILION, "Clustered"),
    (
        Some(Verdict::RegularAndClustered),
        "#cc79a7",
        "Regular close by, clustered further out",
    ),
    (Some(Verdict::Regular), BLUE, "Regular"),
    (
        Some(Verdict::Repeated),
        "#f0e442",
        "Only repeated locations",
    ),
    (
        Some(Verdict::Random),
        GREY,
        "No evidence against randomness",
    ),
    (None, "white", "Not analysed"),
];

/// A zone with its verdict, which it lacks if it was not analysed.
pub(crate) struct ZoneResult<'a> {
    pub window: &'a Window,
    pub name: &'a str,
    pub verdict: Option<Verdict>,
}

/// Zones filled by verdict, each with its name. `maps` is how many such maps share the page.
pub(crate) fn zones(zones: &[ZoneResult], maps: usize, scale: Scale) -> Map {
    let windows: Vec<&Window> = zones.iter().map(|zone| zone.window).collect();
    let mut canvas = Canvas::new(
        windows
            .iter()
            .fold(Bounds::EMPTY, |all, window| all.joined(&window.bounds())),
    );
    let paths = canvas.outlines(&windows, 4 * MOST_VERTICES / maps.max(1));
    let width = if zones.len() > 200 { 0.3 } else { 0.8 };
    for (verdict, colour, label) in STYLES {
        let own = zones
            .iter()
            .zip(&paths)
            .filter(|(zone, _)| zone.verdict == verdict);
        let own: Vec<&str> = own.map(|(_, path)| path.as_str()).collect();
        if !own.is_empty() {
            canvas.body += &format!(
                "<path d=\"{}\" fill=\"{colour}\" stroke=\"#444\" stroke-width=\"{width}\" \
                 stroke-linejoin=\"round\"/>\n",
                own.concat()
            );
            canvas.swatch(colour, label);
        }
    }
    if zones.len() <= MOST_LABELS {
        let short = shortener(zones.iter().map(|zone| zone.name), 18);
        for zone in zones {
            if let Some(inside) = zone.window.polygons().interior_point() {
                canvas.label(canvas.pixel(inside.0), &short(zone.name));
            }
        }
    }
    let caption = "Each zone is coloured by its verdict after allowing for multiple tests.";
    canvas.finish(
        scale,
        &format!("{}, which the table lists", counted(zones.len(), "zone")),
        caption.into(),
    )
}
