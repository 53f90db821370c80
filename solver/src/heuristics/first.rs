//! The ways to a first solution, which take turns while there is none.

use super::fixing::{fix_by_locks, fix_by_rows};
use super::jump::jump;
use super::pump::pump;
use super::view::NodeView;
use crate::Error;
use crate::settings::Feature;

pub(super) type Method = (Feature, fn(&mut NodeView) -> Result<(), Error>);

const LOCKS: Method = (Feature::Rounding, fix_by_locks);
const ROWS_FROM_ZERO: Method =
    (Feature::Rounding, |view| fix_by_rows(view, view.domain().point_nearest_zero()));
const JUMP_FROM_ZERO: Method =
    (Feature::FeasibilityJump, |view| jump(view, view.domain().point_nearest_zero()));
const ROWS_FROM_RELAXATION: Method = (Feature::Rounding, |view| fix_by_rows(view, view.point().to_vec()));
const PUMP: Method = (Feature::FeasibilityPump, pump);
pub(super) const JUMP_FROM_RELAXATION: Method =
    (Feature::FeasibilityJump, |view| jump(view, view.point().to_vec()));

pub(super) const WITHOUT_RELAXATION: [Method; 3] = [ROWS_FROM_ZERO, LOCKS, JUMP_FROM_ZERO];
pub(super) const AT_A_NODE: [Method; 6] =
    [ROWS_FROM_RELAXATION, PUMP, JUMP_FROM_ZERO, ROWS_FROM_ZERO, LOCKS, JUMP_FROM_RELAXATION];
