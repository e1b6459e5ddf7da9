//! Divides the lines of a network into short stretches, which a scan takes whole, as it does areas.

use geo::Coord;

use crate::base::error::Result;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::finder::Finder;
use crate::distance::space::Space;
use crate::geometry::segments::Segment;
use crate::null::Weighted;
use crate::null::segments::Stretch;
use crate::stats::pattern::Pattern;
use crate::stats::population::Population;

/// So many stretches for each point, within these limits. Where a point lies within its stretch
/// then makes next to no difference.
const FOR_EACH_POINT: usize = 20;
const FEWEST: usize = 2000;
const MOST: usize = 200_000;

/// Pieces of line, each with the centre of the stretch that it belongs to.
pub(super) type Pieces = Vec<(Segment, Coord)>;

/// `pattern` is the one that is tested, and its null is one of lines.
pub(super) fn divide<'a>(
    pattern: &Pattern,
    lines: &[Stretch],
    max_radius: Option<f64>,
) -> Result<(Population<'a>, Pieces)> {
    let length: f64 = lines.iter().map(|line| line.segment.length()).sum();
    let usual = length / (FOR_EACH_POINT * pattern.selection.used_total()).max(FEWEST) as f64;
    let spacing = usual
        .min(max_radius.map_or(usual, |radius| radius / 3.0))
        .max(length / MOST as f64);

    // Lines may be drawn in far shorter segments than that, and several then share a centre.
    let mut pieces: Vec<Stretch> = Vec::new();
    let mut centres = Vec::new();
    let mut since_centre = spacing;
    for line in lines {
        let count = (line.segment.length() / spacing).ceil().max(1.0);
        for piece in 0..count as usize {
            let [a, b] = [piece, piece + 1].map(|end| line.segment.at(end as f64 / count));
            let segment = Segment { a, b };
            pieces.push(Stretch {
                segment,
                weight: line.weight / count,
                ..*line
            });
            since_centre += segment.length();
            if since_centre >= spacing / 2.0 {
                centres.push(segment.at(0.5));
                since_centre = 0.0;
            }
        }
    }
    let middles: Vec<Coord> = pieces.iter().map(|piece| piece.segment.at(0.5)).collect();
    let nearest =
        Finder::numbered(&centres, pattern.space(), &pattern.progress)?.nearest_to(&middles, 1)?;
    // A piece that no route links to a centre is its own.
    let centre_of = |piece: usize| {
        if nearest.distances[piece].is_nan() {
            middles[piece]
        } else {
            centres[nearest.rows[piece] as usize]
        }
    };

    let index = EdgeIndex::new(pieces.iter().map(|piece| piece.segment), &Space::Plane);
    let holder = |p: Coord| index.nearest(p).map_or(0, |(_, piece)| piece);
    let points = pattern
        .selection
        .weighted()
        .map(|(p, count)| (centre_of(holder(p)), count));
    let mut places: Vec<Weighted> = pieces
        .iter()
        .enumerate()
        .map(|(at, piece)| (centre_of(at), piece.weight))
        .collect();
    let lines = pieces
        .iter()
        .zip(&places)
        .map(|(piece, &(centre, _))| (piece.segment, centre))
        .collect();
    if let Some(marks) = pattern.marks() {
        // Chance records the same share at marks as the data have. The halves of a piece may have different ones.
        for (at, piece) in pieces.iter().enumerate() {
            for (mark, share) in [0.25, 0.75]
                .into_iter()
                .flat_map(|along| marks.shares_at(piece.segment.at(along)))
            {
                let moved = share * piece.weight / 2.0;
                places[at].1 = (places[at].1 - moved).max(0.0);
                places.push((centre_of(holder(mark)), moved));
            }
        }
    }
    Ok((Population::of_places(&places, points)?, lines))
}
