//! The quality of one frontier against another: the hypervolume gap and the multiplicative epsilon indicator
//! (Zitzler, Thiele, Laumanns, Fonseca and Grunert da Fonseca 2003).

use tailcut_solver::Sense;

/// The values of two objectives.
pub(crate) type Pair = [f64; 2];

/// The default reference point lies this share of each range beyond the worst value, so the end points count.
const MARGIN: f64 = 0.01;

/// Points of which none dominates another, from the best in the first objective to the best in the second.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Front {
    sense: Sense,
    points: Vec<Pair>,
}

impl Front {
    /// Keeps the non-dominated points. Both objectives have the same sense.
    pub(crate) fn new(sense: Sense, points: impl IntoIterator<Item = Pair>) -> Self {
        let key = |point: &Pair| point.map(|value| sense.sign() * value + 0.0);
        let mut points: Vec<Pair> = points.into_iter().collect();
        points.sort_by(|a, b| key(a)[0].total_cmp(&key(b)[0]).then(key(a)[1].total_cmp(&key(b)[1])));
        points.dedup_by(|next, kept| key(next)[1] >= key(kept)[1]);
        Self { sense, points }
    }

    pub(crate) fn points(&self) -> &[Pair] {
        &self.points
    }

    /// The worst value of each objective, moved out by [`MARGIN`] of its range, or by 1 if it has no range.
    pub(crate) fn reference_point(&self) -> Option<Pair> {
        let (first, last) = (self.points.first()?, self.points.last()?);
        let beyond = |best: f64, worst: f64| {
            worst + if best == worst { self.sense.sign() } else { MARGIN * (worst - best) }
        };
        Some([beyond(first[0], last[0]), beyond(last[1], first[1])])
    }

    /// The area that the points dominate, as far as the reference point.
    pub(crate) fn hypervolume(&self, reference_point: Pair) -> f64 {
        let (mut area, mut covered) = (0.0, 0.0);
        for point in &self.points {
            let [width, height] =
                [0, 1].map(|at| (self.sense.sign() * (reference_point[at] - point[at])).max(0.0));
            area += width * (height - covered);
            covered = height;
        }
        area
    }

    /// The share of the reference's hypervolume that this front lacks, in per cent. Negative if it has more.
    pub(crate) fn hypervolume_gap(&self, reference: &Front, reference_point: Pair) -> f64 {
        let whole = reference.hypervolume(reference_point);
        100.0 * (whole - self.hypervolume(reference_point)) / whole
    }

    /// The least factor by which the reference must be made worse for this front to match each of its points.
    ///
    /// Zero matches zero at any factor, and nothing worse does at a finite one. A negative value leaves the
    /// indicator undefined.
    pub(crate) fn epsilon(&self, reference: &Front) -> Option<f64> {
        let ratio = |own: f64, wanted: f64| match (self.sense, own, wanted) {
            (Sense::Minimize, 0.0, _) | (Sense::Maximize, _, 0.0) => 0.0,
            (Sense::Minimize, ..) => own / wanted.abs(),
            (Sense::Maximize, ..) => wanted / own.abs(),
        };
        // Along the front the first ratio rises and the second falls, so their maximum is least where they cross.
        let factor = |wanted: &Pair| {
            let crossing =
                self.points.partition_point(|own| ratio(own[0], wanted[0]) < ratio(own[1], wanted[1]));
            let nearest = self.points.iter().skip(crossing.saturating_sub(1)).take(2);
            nearest
                .map(|own| ratio(own[0], wanted[0]).max(ratio(own[1], wanted[1])))
                .fold(f64::INFINITY, f64::min)
        };
        let is_defined = self.points.iter().chain(&reference.points).flatten().all(|&value| value >= 0.0);
        is_defined.then(|| reference.points.iter().map(factor).fold(0.0, f64::max))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn front(sense: Sense, points: &[[i32; 2]]) -> Front {
        Front::new(sense, points.iter().map(|point| point.map(f64::from)))
    }

    /// The hypervolumes and the epsilon are those that moocore 0.3.2 gives.
    fn check(sense: Sense, own: &[[i32; 2]], reference: &[[i32; 2]], point: Pair, expected: [f64; 3]) {
        let (own, reference) = (front(sense, own), front(sense, reference));
        assert_eq!(
            [own.hypervolume(point), reference.hypervolume(point), own.epsilon(&reference).unwrap()],
            expected
        );
        assert_eq!(own.hypervolume_gap(&reference, point), 100.0 * (expected[1] - expected[0]) / expected[1]);
    }

    #[test]
    fn the_values_are_those_of_moocore() {
        let minimize =
            |own, reference, expected| check(Sense::Minimize, own, reference, [100.0, 110.0], expected);
        minimize(
            &[[4, 15], [9, 3], [2, 75]],
            &[[30, 12], [43, 4], [37, 7], [6, 15], [92, 1], [5, 48], [89, 3]],
            [10282.0, 9715.0, 3.0],
        );
        minimize(
            &[[32, 7], [4, 69], [50, 1], [3, 72], [8, 25]],
            &[[31, 8], [15, 11], [5, 21], [2, 62]],
            [9546.0, 9656.0, 2.1333333333333333],
        );
        minimize(&[[3, 2]], &[[2, 5], [88, 3], [46, 4]], [10476.0, 10356.0, 1.5]);
        minimize(&[[14, 2], [6, 46], [3, 62]], &[[4, 67], [11, 1], [7, 64], [9, 5]], [9944.0, 10132.0, 2.0]);
        check(
            Sense::Maximize,
            &[[389, 592], [415, 581], [637, 362]],
            &[[389, 592], [398, 589], [415, 590], [500, 500], [640, 362]],
            [380.0, 350.0],
            [10848.0, 22848.0, 1.2048192771084338],
        );
    }

    #[test]
    fn zero_is_matched_by_zero_alone() {
        let reference = front(Sense::Minimize, &[[0, 10], [4, 0]]);
        let epsilon = |points: &[[i32; 2]]| front(Sense::Minimize, points).epsilon(&reference);
        assert_eq!(epsilon(&[[0, 10], [4, 0]]), Some(1.0));
        assert_eq!(epsilon(&[[0, 8], [3, 0]]), Some(0.8));
        assert_eq!(epsilon(&[[0, 10], [6, 0]]), Some(1.5));
        assert_eq!(epsilon(&[[0, 10], [4, 1]]), Some(f64::INFINITY));
        assert_eq!(epsilon(&[[0, 10], [4, -1]]), None);
    }

    #[test]
    fn points_beyond_the_reference_point_add_nothing() {
        let points = front(Sense::Minimize, &[[0, 9], [1, 3], [1, 4], [2, 3], [9, 0]]);
        assert_eq!(points.points().len(), 3);
        assert_eq!(points.hypervolume([5.0, 5.0]), 8.0);
        assert_eq!(points.reference_point(), Some([9.09, 9.09]));
        assert_eq!(front(Sense::Maximize, &[[2, 3]]).reference_point(), Some([1.0, 2.0]));
    }
}
