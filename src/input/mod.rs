//! Reading tables of places, sites and distances as planners keep them.
//!
//! Every file becomes a grid of text, the grid a table with a header, and the columns take roles. Nothing is
//! guessed in silence: what was decided is in [`Loaded::notes`], and what cannot be is an [`Error`]. A table may be a file or
//! lie in memory: see [`Input`].
//!
//! ```no_run
//! use tailcut::input::{Role, Source};
//!
//! let loaded = Source::new("villages.xlsx", 4.0).column(Role::Demand, "Households").load()?;
//! println!("{} places", loaded.instance.places().len());
//! # Ok::<(), tailcut::input::Error>(())
//! ```

mod attributes;
mod basemap;
mod capacities;
mod cells;
mod choices;
mod columns;
mod coordinates;
mod cover;
mod data;
mod demand;
mod distances;
mod drawing;
mod effects;
mod error;
mod fairness;
pub(crate) mod format;
mod frame;
mod geometry;
mod grid;
mod ground;
mod hazard;
mod hazard_files;
mod header;
mod heading;
mod hemisphere;
mod labels;
mod law;
mod limits;
mod listing;
mod load;
mod long;
mod matrix;
mod measure;
mod mosaic;
mod number;
mod oddities;
mod outlook;
mod overlay;
mod pairs;
mod preview;
mod probabilities;
mod register;
mod role;
mod roster;
mod sample;
mod scenarios;
mod sites;
mod source;
mod status;
mod supply;
mod system;
mod table;
mod totals;
mod units;
mod well_known;
mod words;

pub(crate) use attributes::Attributes;
pub(crate) use basemap::read_basemaps;
pub use choices::{DecimalMark, DrawFrom, HiddenRows, TotalRows, Unit};
pub use data::{Cell, Column, Input};
pub use error::Error;
pub use format::damaged_file;
pub use ground::Ground;
pub(crate) use ground::Scenery;
pub use law::DemandLaw;
pub use load::{Inspection, Loaded};
pub(crate) use pairs::NumberTable;
pub use preview::{Preview, PreviewColumn, PreviewRow, TableKind};
pub use role::Role;
pub use source::{HazardFile, Source};
pub(crate) use supply::is_unlimited;
