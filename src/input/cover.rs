//! Which of many points lie in a polygon, in time close to linear in the points and the edges.
//!
//! A point is inside if a ray to the west crosses an odd number of edges, or if it lies on one. An edge whose box
//! holds the point is tested exactly. The edges that lie wholly to the west are counted in one sweep from west to
//! east, with a Fenwick tree over the heights of the points.

use geo::kernels::{Kernel, Orientation, RobustKernel};
use geo::{Area, Polygon};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::geometry::{MAX_COORDINATE, Shape, Xy, edges};

/// The most pairs of a point and the box of a polygon or an edge around it. So many take some seconds.
const MOST_PAIRS: usize = 50_000_000;

pub(super) struct Cover {
    tree: RTree<GeomWithData<Xy, usize>>,
    /// For each point, what the edges of the polygon at hand have shown.
    marks: Vec<Mark>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    is_odd: bool,
    is_on_edge: bool,
}

impl Cover {
    pub(super) fn new(points: impl IntoIterator<Item = Xy>) -> Self {
        let points: Vec<_> =
            points.into_iter().zip(0..).map(|(at, index)| GeomWithData::new(at, index)).collect();
        Self { marks: vec![Mark::default(); points.len()], tree: RTree::bulk_load(points) }
    }

    /// Fails if these polygons together would take too long. Counting the tests is far quicker than making them.
    pub(super) fn check<'a>(&self, polygons: impl Iterator<Item = &'a [Vec<Xy>]>) -> Result<(), String> {
        let boxes = polygons.flat_map(|rings| {
            let of_edges =
                rings.iter().flat_map(|ring| edges(ring)).map(|[from, to]| AABB::from_corners(from, to));
            of_edges.chain([AABB::from_points(rings.iter().flatten())])
        });
        let mut pairs = 0;
        for bounds in boxes {
            pairs += self.tree.locate_in_envelope(bounds).count();
            if pairs > MOST_PAIRS {
                return Err(format!(
                    "laying its areas over the points takes more than {} million tests, which is the limit; dissolve the areas \
                     that overlap, and cut large ones into tiles",
                    MOST_PAIRS / 1_000_000
                ));
            }
        }
        Ok(())
    }

    /// The indices of the points in the polygon with these rings.
    pub(super) fn inside(&mut self, rings: &[Vec<Xy>]) -> Vec<usize> {
        let bounds = AABB::from_points(rings.iter().flatten());
        let mut near: Vec<_> = self.tree.locate_in_envelope(bounds).copied().collect();
        if near.is_empty() {
            return Vec::new();
        }
        let mut edges: Vec<[Xy; 2]> = rings.iter().flat_map(|ring| edges(ring)).collect();
        edges.iter().for_each(|&edge| self.test_exactly(edge));

        let east_end = |[from, to]: &[Xy; 2]| from[0].max(to[0]);
        edges.sort_unstable_by(|a, b| east_end(a).total_cmp(&east_end(b)));
        near.sort_unstable_by(|a, b| a.geom()[0].total_cmp(&b.geom()[0]));
        let mut parities = Parities::new(near.iter().map(|point| point.geom()[1]).collect());
        let (mut edges, mut found) = (edges.into_iter().peekable(), Vec::new());
        for point in near {
            let [x, y] = *point.geom();
            while let Some(edge) = edges.next_if(|edge| east_end(edge) < x) {
                edge.into_iter().for_each(|end| parities.flip_from(end[1]));
            }
            let Mark { is_odd, is_on_edge } = std::mem::take(&mut self.marks[point.data]);
            found.extend((is_on_edge || is_odd != parities.is_odd(y)).then_some(point.data));
        }
        found
    }

    /// Marks the points in the box of an edge.
    fn test_exactly(&mut self, [from, to]: [Xy; 2]) {
        let [low, high] = if from[1] <= to[1] { [from, to] } else { [to, from] };
        for point in self.tree.locate_in_envelope(AABB::from_corners(low, high)) {
            let (mark, at) = (&mut self.marks[point.data], *point.geom());
            match RobustKernel::orient2d(low.into(), high.into(), at.into()) {
                Orientation::Collinear => mark.is_on_edge = true,
                Orientation::Clockwise => mark.is_odd ^= at[1] < high[1],
                Orientation::CounterClockwise => {}
            }
        }
    }
}

/// One bit for each of some heights, in a Fenwick tree (Fenwick 1994).
struct Parities {
    heights: Vec<f64>,
    tree: Vec<bool>,
}

impl Parities {
    fn new(mut heights: Vec<f64>) -> Self {
        heights.sort_unstable_by(f64::total_cmp);
        Self { tree: vec![false; heights.len() + 1], heights }
    }

    fn node(&self, height: f64) -> usize {
        1 + self.heights.partition_point(|&other| other < height)
    }

    /// Flips the bits of this height and of all above it.
    fn flip_from(&mut self, height: f64) {
        let mut node = self.node(height);
        while node < self.tree.len() {
            self.tree[node] ^= true;
            node += 1 << node.trailing_zeros();
        }
    }

    fn is_odd(&self, height: f64) -> bool {
        let (mut node, mut is_odd) = (self.node(height), false);
        while node > 0 {
            is_odd ^= self.tree[node];
            node &= node - 1;
        }
        is_odd
    }
}

/// For rings that come in no order: puts each behind the largest that goes round it, and starts a polygon there.
pub(super) fn sort_into_polygons(shape: &mut Shape) -> Result<(), String> {
    if shape.rings.len() < 2 {
        return Ok(());
    }
    let is_sound =
        |ring: &Vec<Xy>| ring.len() > 1 && ring.as_flattened().iter().all(|x| x.abs() <= MAX_COORDINATE);
    let measured = |ring: Vec<Xy>| (Polygon::new(ring.clone().into(), Vec::new()).unsigned_area(), ring);
    let mut rings: Vec<_> = shape.rings.drain(..).filter(is_sound).map(measured).collect();
    rings.sort_by(|a, b| b.0.total_cmp(&a.0));
    // Rings may touch at a corner, so the middle of an edge stands for each.
    let middle = |(_, ring): &(f64, Vec<Xy>)| [0, 1].map(|axis| ring[0][axis].midpoint(ring[1][axis]));
    let mut cover = Cover::new(rings.iter().map(middle));
    cover.check(rings.iter().map(|ring| std::slice::from_ref(&ring.1)))?;
    let mut rings: Vec<Option<Vec<Xy>>> = rings.into_iter().map(|ring| Some(ring.1)).collect();
    for index in 0..rings.len() {
        let Some(outline) = rings[index].take() else { continue };
        let inner = cover.inside(std::slice::from_ref(&outline));
        shape.outlines.push(shape.rings.len());
        shape.rings.push(outline);
        shape.rings.extend(inner.into_iter().filter_map(|inner| rings[inner].take()));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Corners on a small grid give many points on edges, level edges, and rings that cross each other.
    #[test]
    fn agrees_with_a_test_of_each_triangle() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let points: Vec<Xy> = (0..81).map(|at| [f64::from(at % 9), f64::from(at / 9)]).collect();
        let mut cover = Cover::new(points.iter().copied());
        for _ in 0..300 {
            let mut triangle = || (0..3).map(|_| points[random.random_range(0..81)]).collect::<Vec<Xy>>();
            let rings = [triangle(), triangle(), triangle()];
            let is_inside = |&index: &usize| {
                let closed = rings.iter().map(|ring| ring.iter().chain(&ring[..1]).copied().collect());
                let sides: Vec<_> =
                    closed.map(|ring| coord_pos_relative_to_ring(points[index].into(), &ring)).collect();
                sides.contains(&CoordPos::OnBoundary)
                    || sides.iter().filter(|&&side| side == CoordPos::Inside).count() % 2 == 1
            };
            let mut found = cover.inside(&rings);
            found.sort_unstable();
            assert_eq!(found, (0..81).filter(is_inside).collect::<Vec<_>>(), "{rings:?}");
        }
    }

    #[test]
    fn a_hole_finds_its_outline_wherever_it_is_listed() {
        let square = |x: f64, side: f64| vec![[x, x], [x + side, x], [x + side, x + side], [x, x + side]];
        let mut shape =
            Shape { rings: vec![square(1.0, 1.0), square(9.0, 2.0), square(0.0, 4.0)], ..Shape::default() };
        sort_into_polygons(&mut shape).unwrap();
        let polygons: Vec<_> = shape.polygons().collect();
        assert_eq!(polygons, [&[square(0.0, 4.0), square(1.0, 1.0)][..], &[square(9.0, 2.0)]]);
    }
}
