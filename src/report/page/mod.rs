//! Pages that are one file each and work offline.
//!
//! A template gets the sentences, escaped. A script gets the numbers and names as JSON in which no tag can begin,
//! and a policy in the page forbids every request.

mod field;
pub(crate) mod map;
mod moves;
mod plan;
mod scenarios;

use std::io::{self, Write};

use minijinja::{Environment, Value, context};
use serde::Serialize;

const SHARED_SCRIPT: &str = concat!(
    include_str!("draw.js"),
    include_str!("address.js"),
    include_str!("page.js"),
    include_str!("names.js"),
    include_str!("map.js")
);

/// What one kind of page adds to the parts that all share.
pub(crate) struct Page {
    /// Extends `frame.html`.
    pub(crate) template: &'static str,
    pub(crate) style: &'static str,
    pub(crate) script: &'static str,
}

impl Page {
    pub(crate) fn write(&self, mut out: impl Write, words: Value, data: &impl Serialize) -> io::Result<()> {
        let parts = context! {
            style => [include_str!("page.css"), self.style].concat(),
            script => [SHARED_SCRIPT, self.script].concat(),
            data => serde_json::to_string(data)?.replace('<', "\\u003c"),
            version => env!("CARGO_PKG_VERSION"),
        };
        let render = || {
            let mut templates = Environment::new();
            templates.add_template("frame.html", include_str!("frame.html"))?;
            templates.add_template("rows.html", include_str!("rows.html"))?;
            templates.add_template("zoom.html", include_str!("zoom.html"))?;
            templates.render_named_str("page.html", self.template, context! { ..parts, ..words })
        };
        out.write_all(render().map_err(io::Error::other)?.as_bytes())
    }
}
