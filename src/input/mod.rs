//! Reading tables of places, sites and distances.
