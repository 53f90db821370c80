//! Places, sites, reach and scenarios.
