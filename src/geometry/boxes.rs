//! A tree of boxes, which finds those that meet an area.

use super::planar::Bounds;
use super::segments::{Segment, SegmentTree};

/// Each box is held as its diagonal.
#[derive(Debug)]
pub(crate) struct BoxTree(SegmentTree);

impl BoxTree {
    pub(crate) fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let diagonals = boxes
            .into_iter()
            .map(|Bounds { min, max }| Segment { a: min, b: max });
        Self(SegmentTree::new(diagonals))
    }

    /// Visits the boxes that meet `area`, each with its position in the input.
    #[inline]
    pub(crate) fn visit(&self, area: &Bounds, mut visit: impl FnMut(&Bounds, usize)) {
        self.0.visit(area, &mut |&Segment { a, b }, position| {
            let bounds = Bounds { min: a, max: b };
            if bounds.meets(area) {
                visit(&bounds, position);
            }
        });
    }
}
