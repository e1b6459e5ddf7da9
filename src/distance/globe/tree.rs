//! A tree of boxes in space, which finds what is near by the chord.
//!
//! A chord is never longer than the way over the ground, so a search by chords misses nothing.
//!
//! With rstar in its place, `analyze` of a million points on the globe takes 2.9 times as long.

use std::ops::Range;

use super::vector::{Cuboid, Vector};

const LEAF: usize = 16;
/// With more items than this, the two halves of a node are built side by side.
const PARALLEL: usize = 50_000;

pub(crate) trait Item: Send + Sync {
    fn bounds(&self) -> Cuboid;
    /// Orders the items that share a place.
    fn id(&self) -> u32;
}

/// Balanced, with each node's box before those of its first child and then its second.
#[derive(Debug)]
pub(crate) struct Tree<T> {
    items: Vec<T>,
    boxes: Vec<Cuboid>,
}

/// A part of the tree.
struct Node<'a, T> {
    items: &'a [T],
    boxes: &'a [Cuboid],
}

impl<T> Node<'_, T> {
    fn is_stack(&self) -> bool {
        self.boxes[0].min == self.boxes[0].max
    }

    fn is_leaf(&self) -> bool {
        self.is_stack() || self.items.len() <= LEAF
    }

    fn children(&self) -> [Self; 2] {
        let (low, high) = self.items.split_at(self.items.len() / 2);
        let (low_boxes, high_boxes) = self.boxes[1..].split_at(self.boxes.len() / 2);
        [
            Self {
                items: low,
                boxes: low_boxes,
            },
            Self {
                items: high,
                boxes: high_boxes,
            },
        ]
    }
}

impl<T: Item> Tree<T> {
    pub(crate) fn new(mut items: Vec<T>) -> Self {
        let mut boxes = vec![Cuboid::EMPTY; 2 * items.len().div_ceil(LEAF).next_power_of_two() - 1];
        build(&mut items, &mut boxes);
        Self { items, boxes }
    }

    /// In an order in which each is near the last.
    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }

    fn root(&self) -> Node<'_, T> {
        Node {
            items: &self.items,
            boxes: &self.boxes,
        }
    }

    /// Offers at least the items within a squared chord of `at`, the nearer ones early, and of
    /// those at one place at least the `most` with the lowest ids. `offer` may lower the limit.
    pub(crate) fn search(
        &self,
        at: Vector,
        mut limit2: f64,
        most: usize,
        offer: &mut impl FnMut(&T, &mut f64),
    ) {
        search(&self.root(), at, &mut limit2, most, offer);
    }

    pub(crate) fn cursor(&self) -> Cursor<'_, T> {
        Cursor {
            tree: self,
            positions: 0..0,
            leaf: self.root(),
            branches: Vec::new(),
        }
    }

    /// How many items are near `at`. Those within the first squared chord are, those beyond the
    /// second are not, and `is_near` decides for the rest.
    pub(crate) fn count(
        &self,
        at: Vector,
        chords2: [f64; 2],
        is_near: &impl Fn(&T) -> bool,
    ) -> usize {
        count(&self.root(), at, chords2, is_near)
    }
}

/// Searches from the tree's own items. Those of one leaf share the way down from the root.
pub(crate) struct Cursor<'a, T> {
    tree: &'a Tree<T>,
    /// Where the items of the leaf are among all.
    positions: Range<usize>,
    /// The whole tree, until the cursor is moved.
    leaf: Node<'a, T>,
    /// The rest of the tree: what branches off on the way down, each with its squared gap to the leaf.
    branches: Vec<(Node<'a, T>, f64)>,
}

impl<T: Item> Cursor<'_, T> {
    /// Goes to the item at a position in [`Tree::items`].
    pub(crate) fn move_to(&mut self, position: usize) {
        if self.positions.contains(&position) {
            return;
        }
        self.branches.clear();
        let mut node = self.tree.root();
        let mut first = 0;
        while !node.is_leaf() {
            let [low, high] = node.children();
            if position < first + low.items.len() {
                self.branches.push((high, 0.0));
                node = low;
            } else {
                first += low.items.len();
                self.branches.push((low, 0.0));
                node = high;
            }
        }
        for (branch, gap2) in &mut self.branches {
            *gap2 = branch.boxes[0].gap2_to(node.boxes[0]);
        }
        self.positions = first..first + node.items.len();
        self.leaf = node;
    }

    /// The items that share a small leaf with the cursor's, which is among them.
    pub(crate) fn companions(&self) -> &[T] {
        if self.leaf.items.len() <= LEAF {
            self.leaf.items
        } else {
            &[]
        }
    }

    /// As [`Tree::search`], and quicker. Once the cursor has moved, `at` must be its item's place.
    pub(crate) fn search(
        &self,
        at: Vector,
        mut limit2: f64,
        most: usize,
        offer: &mut impl FnMut(&T, &mut f64),
    ) {
        search(&self.leaf, at, &mut limit2, most, offer);
        for (branch, least2) in self.branches.iter().rev() {
            if *least2 <= limit2 && branch.boxes[0].gap2(at) <= limit2 {
                search(branch, at, &mut limit2, most, offer);
            }
        }
    }
}

fn build<T: Item>(items: &mut [T], boxes: &mut [Cuboid]) {
    let bounds = items
        .iter()
        .fold(Cuboid::EMPTY, |all, item| all.joined(item.bounds()));
    boxes[0] = bounds;
    if bounds.min == bounds.max {
        return items.sort_unstable_by_key(Item::id);
    }
    if items.len() <= LEAF {
        return;
    }
    let axis = bounds.longest_axis();
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| {
        a.bounds().min[axis].total_cmp(&b.bounds().min[axis])
    });
    let (low, high) = items.split_at_mut(half);
    let half_of_boxes = boxes.len() / 2;
    let (low_boxes, high_boxes) = boxes[1..].split_at_mut(half_of_boxes);
    if 2 * half > PARALLEL {
        rayon::join(|| build(low, low_boxes), || build(high, high_boxes));
    } else {
        build(low, low_boxes);
        build(high, high_boxes);
    }
}

fn search<T>(
    node: &Node<T>,
    at: Vector,
    limit2: &mut f64,
    most: usize,
    offer: &mut impl FnMut(&T, &mut f64),
) {
    if node.is_stack() {
        return node
            .items
            .iter()
            .take(most)
            .for_each(|item| offer(item, limit2));
    }
    if node.items.len() <= LEAF {
        return node.items.iter().for_each(|item| offer(item, limit2));
    }
    let children = node.children();
    let gaps2 = [children[0].boxes[0].gap2(at), children[1].boxes[0].gap2(at)];
    let first = usize::from(gaps2[1] < gaps2[0]);
    for side in [first, 1 - first] {
        if gaps2[side] <= *limit2 {
            search(&children[side], at, limit2, most, offer);
        }
    }
}

fn count<T>(node: &Node<T>, at: Vector, chords2: [f64; 2], is_near: &impl Fn(&T) -> bool) -> usize {
    let [inner2, outer2] = chords2;
    if node.boxes[0].gap2(at) > outer2 {
        0
    } else if node.boxes[0].reach2(at) <= inner2 {
        node.items.len()
    } else if node.is_stack() {
        usize::from(is_near(&node.items[0])) * node.items.len()
    } else if node.items.len() <= LEAF {
        node.items.iter().filter(|item| is_near(item)).count()
    } else {
        node.children()
            .iter()
            .map(|child| count(child, at, chords2, is_near))
            .sum()
    }
}
