//! The roles of the columns of a distance list.

use super::role::Role;

pub(super) const ROLES: [Role; 3] = [Role::Place, Role::Site, Role::Distance];
