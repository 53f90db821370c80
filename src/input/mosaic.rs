//! Many small polygons as one drawing: the outline of the square tiles that they cover or touch.
//!
//! A flood that was traced from a raster is thousands of cells, and each alone would be simplified to nothing.

use geo::{Polygon, Rect, unary_union};

use super::drawing::{Drawing, Rings, rings, rounded};
use super::geometry::{Xy, edges};

/// The most rows of tiles that all edges together may cross. Larger tiles keep to it.
const MOST_CROSSINGS: f64 = 4e6;
/// The points of a rectangle, as a closed ring.
const CORNERS: usize = 5;

/// The tiles of one row from `west` up to, but without, `east`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    row: i32,
    west: i32,
    east: i32,
}

/// One drawing for each group. Tiles count from `origin`, and are doubled until the points are few enough.
pub(super) fn draw(groups: &[Vec<Rings>], origin: Xy, finest: f64, most_points: usize) -> Vec<Drawing> {
    let all_edges = groups.iter().flatten().flatten().flat_map(|ring| edges(ring));
    let height: f64 = all_edges.map(|[from, to]| (from[1] - to[1]).abs()).sum();
    let mut side = finest.max(height / MOST_CROSSINGS);
    let in_tiles = |at: Xy| [0, 1].map(|axis| ((at[axis] - origin[axis]) / side).max(0.0));
    let tile =
        |group: &Vec<Rings>| merged(group.iter().flat_map(|polygon| runs(polygon, in_tiles)).collect());
    let mut tiled: Vec<Vec<Run>> = groups.iter().map(tile).collect();
    loop {
        let blocks: Vec<Vec<Polygon>> = tiled.iter().map(|runs| blocks(runs)).collect();
        // Each group may keep a few, however many groups there are.
        if CORNERS * blocks.iter().map(Vec::len).sum::<usize>() <= most_points.max(4 * CORNERS * groups.len())
        {
            let outline = |blocks: &Vec<Polygon>| {
                let mut drawing =
                    Drawing { polygons: unary_union(blocks).iter().map(rings).collect(), lines: Vec::new() };
                drawing
                    .vertices()
                    .for_each(|at| *at = rounded([0, 1].map(|axis| origin[axis] + at[axis] * side), side));
                drawing
            };
            return blocks.iter().map(outline).collect();
        }
        let halve = |run: &Run| Run { row: run.row / 2, west: run.west / 2, east: (run.east + 1) / 2 };
        tiled.iter_mut().for_each(|runs| *runs = merged(runs.iter().map(halve).collect()));
        side *= 2.0;
    }
}

/// The tiles that the edges of a polygon touch, and those between them whose middle is inside.
fn runs(polygon: &Rings, in_tiles: impl Fn(Xy) -> Xy) -> Vec<Run> {
    let run = |row: i32, a: f64, b: f64| Run { row, west: a.min(b) as i32, east: a.max(b) as i32 + 1 };
    let (mut found, mut crossings) = (Vec::new(), Vec::new());
    for edge in polygon.iter().flat_map(|ring| edges(ring)) {
        let [from, to] = edge.map(&in_tiles);
        let [low, high] = if from[1] <= to[1] { [from, to] } else { [to, from] };
        let x_at = |y: f64| low[0] + (high[0] - low[0]) * (y - low[1]) / (high[1] - low[1]);
        for row in low[1] as i32..=high[1] as i32 {
            let [bottom, middle, top] = [0.0, 0.5, 1.0].map(|part| f64::from(row) + part);
            let entry = if bottom > low[1] { x_at(bottom) } else { low[0] };
            found.push(run(row, entry, if top < high[1] { x_at(top) } else { high[0] }));
            crossings.extend((low[1]..high[1]).contains(&middle).then(|| (row, x_at(middle))));
        }
    }
    crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    found.extend(crossings.chunks_exact(2).map(|ends| run(ends[0].0, ends[0].1, ends[1].1)));
    merged(found)
}

/// In order, with those that touch made one.
fn merged(mut runs: Vec<Run>) -> Vec<Run> {
    runs.sort_unstable();
    runs.dedup_by(|next, kept| {
        let touches = next.row == kept.row && next.west <= kept.east;
        if touches {
            kept.east = kept.east.max(next.east);
        }
        touches
    });
    runs
}

/// One rectangle for each stack of equal runs.
fn blocks(runs: &[Run]) -> Vec<Polygon> {
    let mut runs = runs.to_vec();
    runs.sort_unstable_by_key(|run| (run.west, run.east, run.row));
    let block = |stack: &[Run]| {
        let Run { row, west, east } = stack[0];
        Rect::new([west, row].map(f64::from), [east, row + stack.len() as i32].map(f64::from)).to_polygon()
    };
    runs.chunk_by(|below, above| Run { row: below.row + 1, ..*below } == *above).map(block).collect()
}
