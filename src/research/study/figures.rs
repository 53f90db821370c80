//! The study's pictures: how the times grow, and how near the heuristic frontiers come.

use std::error::Error;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use super::Study;
use super::grid::Approach::{self, EpsilonMb, MatMa, MatMb};
use super::grid::{Cell, EVERY_APPROACH, FEW_SCENARIOS, TABLE_3};
use crate::report::text::trimmed;
use crate::research::indicators::Pair;

const SIZE: (u32, u32) = (1000, 400);
const FONT: (&str, u32) = ("sans-serif", 16);
/// One for each approach, from the palette of Okabe and Ito.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 0, 0),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(0, 158, 115),
];
/// The axis of seconds starts here.
const LEAST_SECONDS: f64 = 0.001;
/// The size whose scenarios grow, and whose frontiers are drawn. Every preset has it.
const PLACES: [usize; 2] = [21, 44];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, Box<dyn Error>>;

struct Line {
    approach: Approach,
    name: String,
    points: Vec<Pair>,
}

impl Study {
    /// Each picture's name and its SVG.
    pub(crate) fn figures(&self) -> Drawn<[(&'static str, String); 2]> {
        let times = two_panels(|left, right| self.draw_times(left, right))?;
        Ok([("times", times), ("frontiers", two_panels(|left, right| self.draw_frontiers(left, right))?)])
    }

    fn draw_times(&self, left: &Area<'_>, right: &Area<'_>) -> Drawn {
        let line = |approach: Approach, cells: Vec<(usize, Cell)>| {
            let point = |(size, cell): (usize, Cell)| {
                let record = self.record(cell).filter(|record| record.finished)?;
                Some([size as f64, record.seconds.max(LEAST_SECONDS)])
            };
            Line {
                approach,
                name: approach.name().into(),
                points: cells.into_iter().filter_map(point).collect(),
            }
        };
        let sizes = self.preset.timed_sizes().iter();
        let by_places = EVERY_APPROACH.map(|approach| {
            line(approach, sizes.clone().map(|&places| (places, Cell::middle(places, approach))).collect())
        });
        let many = self.preset.many_scenarios().into_iter().filter(|size| size.0 == PLACES[0]);
        let counts = std::iter::once(FEW_SCENARIOS).chain(many.map(|size| size.1));
        let by_scenarios = TABLE_3.map(|approach| {
            let cell = |scenarios| (scenarios, Cell { scenarios, ..Cell::middle(PLACES[0], approach) });
            line(approach, counts.clone().map(cell).collect())
        });
        let seconds =
            || (LEAST_SECONDS..3.0 * extent(by_places.iter().chain(&by_scenarios), 1).end).log_scale();
        let titles = ["Finished runs with 10 scenarios", "places", "seconds"];
        draw(left, titles, &by_places, seconds(), SeriesLabelPosition::MiddleRight)?;
        let title = format!("Finished runs on {} places", PLACES[0]);
        draw(
            right,
            [&title, "scenarios", "seconds"],
            &by_scenarios,
            seconds(),
            SeriesLabelPosition::MiddleRight,
        )
    }

    fn draw_frontiers(&self, left: &Area<'_>, right: &Area<'_>) -> Drawn {
        let line = |approach: Approach, is_own: bool| {
            let record = self.record(Cell::middle(PLACES[1], approach));
            let points = record.map(|record| if is_own { &record.model_points } else { &record.points });
            let name = format!("{}{}", approach.name(), if is_own { ", own values" } else { "" });
            Line { approach, name, points: points.cloned().unwrap_or_default() }
        };
        let exact = Line { name: "exact".into(), ..line(Approach::Default, false) };
        let mut lines = vec![line(MatMa, false), line(EpsilonMb, true), line(MatMb, false)];
        let above =
            |&[cost, cvar]: &Pair| Some([cost, cvar - exact.points.iter().rfind(|best| best[0] <= cost)?[1]]);
        let excess = |line: &Line| Line {
            points: line.points.iter().filter_map(above).collect(),
            name: line.name.clone(),
            ..*line
        };
        let excesses: Vec<Line> = lines.iter().map(excess).collect();
        lines.push(exact);
        let title = format!("The frontiers of {} places", PLACES[1]);
        draw(left, [&title, "cost", "CVaR"], &lines, extent(&lines, 1), SeriesLabelPosition::UpperRight)?;
        let titles = ["The same, less the exact one", "cost", "difference in CVaR"];
        draw(right, titles, &excesses, extent(&excesses, 1), SeriesLabelPosition::LowerRight)
    }
}

fn two_panels(fill: impl FnOnce(&Area<'_>, &Area<'_>) -> Drawn) -> Drawn<String> {
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        page.fill(&WHITE)?;
        let (left, right) = page.split_horizontally(SIZE.0 / 2);
        fill(&left, &right)?;
        page.present()?;
    }
    Ok(svg)
}

/// A range that holds 0, 1 and each point, along one axis.
fn extent<'a>(lines: impl IntoIterator<Item = &'a Line>, axis: usize) -> std::ops::Range<f64> {
    let values = lines.into_iter().flat_map(|line| &line.points).map(|point| point[axis]);
    values.fold(0.0..1.0, |range, value| range.start.min(value)..range.end.max(value))
}

fn draw<Y>(
    area: &Area<'_>,
    [title, across, up]: [&str; 3],
    lines: &[Line],
    range: Y,
    legend: SeriesLabelPosition,
) -> Drawn
where
    Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT.0, FONT.1 + 3))
        .margin(20)
        .x_label_area_size(42)
        .y_label_area_size(68)
        .build_cartesian_2d(extent(lines, 0), range)?;
    let number = |value: &f64| trimmed(*value, 3);
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(across).y_desc(up).x_label_formatter(&number).y_label_formatter(&number);
    mesh.label_style(FONT).x_labels(6).y_labels(7).max_light_lines(0).draw()?;
    for line in lines {
        let at = EVERY_APPROACH.iter().position(|&approach| approach == line.approach).unwrap_or(0);
        let style = COLOURS[at].filled().stroke_width(2);
        let series = LineSeries::new(line.points.iter().map(|&[x, y]| (x, y)), style).point_size(2);
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
        chart.draw_series(series)?.label(&line.name).legend(key);
    }
    let mut labels = chart.configure_series_labels();
    Ok(labels.position(legend).label_font(FONT).background_style(WHITE.mix(0.85)).draw()?)
}
