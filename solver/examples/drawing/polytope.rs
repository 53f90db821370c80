//! Draws relaxations in two variables, each panel over the pale shapes of the one before.

/// `terms . (x, y) <= side`.
pub type Limit = ([f64; 2], f64);
type Point = [f64; 2];

/// The drawing reaches this far in `x` and `y`, at so many pixels a unit.
const EXTENT: [i32; 2] = [4, 3];
const UNIT: f64 = 64.0;
const PANEL: [usize; 2] = [360, 280];

pub struct Panel {
    pub title: &'static str,
    /// Each open or solved node: its limits, its optimum and that one's worth.
    pub nodes: Vec<(Vec<Limit>, Point, f64)>,
}

fn excess((terms, side): Limit, point: Point) -> f64 {
    terms[0] * point[0] + terms[1] * point[1] - side
}

/// Clips the whole drawing by one limit after another (Sutherland and Hodgman 1974).
fn corners(limits: &[Limit]) -> Vec<Point> {
    let [right, top] = EXTENT.map(f64::from);
    limits.iter().fold(vec![[0.0, 0.0], [right, 0.0], [right, top], [0.0, top]], |corners, &limit| {
        let mut kept = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let (here, there) = (excess(limit, from), excess(limit, to));
            kept.extend((here <= 0.0).then_some(from));
            if here * there < 0.0 {
                kept.push([0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * here / (here - there)));
            }
        }
        kept
    })
}

fn pixel([x, y]: Point) -> Point {
    [40.0 + UNIT * x, 240.0 - UNIT * y]
}

fn polygon(limits: &[Limit], style: &str) -> String {
    let points: Vec<_> =
        corners(limits).into_iter().map(pixel).map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    format!("<polygon points='{}' {style}/>\n", points.join(" "))
}

fn dot(point: Point, style: &str) -> String {
    let [x, y] = pixel(point);
    format!("<circle cx='{x:.1}' cy='{y:.1}' {style}/>\n")
}

fn label(point: Point, words: impl std::fmt::Display, style: &str) -> String {
    let [x, y] = pixel(point);
    format!("<text x='{x:.1}' y='{y:.1}' {style}>{words}</text>\n")
}

fn draw(panel: &Panel, before: Option<&Panel>) -> String {
    let mut parts = label([-0.4, 3.4], panel.title, "font-weight='bold'");
    parts.extend(
        before.iter().flat_map(|before| &before.nodes).map(|node| polygon(&node.0, "fill='#f6c98b'")),
    );
    parts.extend(panel.nodes.iter().map(|node| polygon(&node.0, "fill='#d6e8f7' stroke='#0b63a5'")));
    for (x, y) in (0..=EXTENT[0]).flat_map(|x| (0..=EXTENT[1]).map(move |y| (x, y))) {
        let point = [x, y].map(f64::from);
        let fits = panel.nodes.iter().any(|node| node.0.iter().all(|&limit| excess(limit, point) <= 0.0));
        parts += &dot(point, if fits { "r='3'" } else { "r='2' fill='#bbb'" });
    }
    parts.extend((0..=EXTENT[0]).map(|x| label([f64::from(x) - 0.06, -0.32], x, "")));
    parts.extend((0..=EXTENT[1]).map(|y| label([-0.3, f64::from(y) - 0.07], y, "")));
    parts +=
        &(label([4.3, -0.32], "x", "font-style='italic'") + &label([-0.3, 2.45], "y", "font-style='italic'"));
    for &(_, [x, y], worth) in &panel.nodes {
        parts += &dot([x, y], "r='6' fill='none' stroke='#b3261e' stroke-width='2'");
        parts += &label([x + 0.15, y + 0.1], worth, "fill='#b3261e'");
    }
    parts
}

pub fn svg(panels: &[Panel]) -> String {
    let [width, height] = [2 * PANEL[0], panels.len().div_ceil(2) * PANEL[1]];
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' \
         font-size='14'>\n<rect width='{width}' height='{height}' fill='white'/>\n"
    );
    for (at, panel) in panels.iter().enumerate() {
        let parts = draw(panel, at.checked_sub(1).map(|before| &panels[before]));
        svg +=
            &format!("<g transform='translate({} {})'>\n{parts}</g>\n", at % 2 * PANEL[0], at / 2 * PANEL[1]);
    }
    svg + "</svg>\n"
}
