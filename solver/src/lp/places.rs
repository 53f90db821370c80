//! A basis in the user's terms, and in the simplex's. A row's logical is minus its activity, so their sides swap.

use crate::basis::BasisStatus;
use crate::simplex::Place;

pub(super) fn status_of(place: Place, is_row: bool) -> BasisStatus {
    match (place, is_row) {
        (Place::Basic, _) => BasisStatus::Basic,
        (Place::Upper, false) | (Place::Lower, true) => BasisStatus::AtUpper,
        _ => BasisStatus::AtLower,
    }
}

pub(super) fn place_of(status: BasisStatus, is_row: bool) -> Place {
    match (status, is_row) {
        (BasisStatus::Basic, _) => Place::Basic,
        (BasisStatus::AtUpper, false) | (BasisStatus::AtLower, true) => Place::Upper,
        _ => Place::Lower,
    }
}
