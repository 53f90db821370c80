//! The compiled part of `tailcut.js`, which `module/tailcut-worker.js` calls.
//!
//! It only carries data across: options become the [`Keywords`] of a [task](tailcut::task), and all that the task says and
//! writes goes to the worker. A panic or a lack of memory ends the instance, so the worker is told of either first.
#![cfg(target_family = "wasm")]

mod allocator;
mod host;
mod keywords;
mod shapes;

use serde_json::{Value, json};
use tailcut::input::damaged_file;
use tailcut::task::{Error, Evaluate, Example, Explain, Keywords, Milp, Problem, Reopen, Session, Solve};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| {
        let error = damaged_file().map_or_else(|| Error::bug(panic), Error::from);
        host::tell(&json!({"type": "panic", "error": shapes::error(&error)}));
    }));
}

/// The version and the example, as JSON.
#[wasm_bindgen]
pub fn about() -> String {
    let example = json!({
        "name": "example.csv",
        "text": Example::TABLE,
        "radius": Example::default().radius,
        "title": Example::TITLE,
        "credit": Example::CREDIT,
    });
    json!({"version": env!("CARGO_PKG_VERSION"), "example": example}).to_string()
}

/// Runs a command. Returns JSON with its `error`, or with the `inspection` of `inspect`.
#[wasm_bindgen]
pub fn run(command: &str, options: &js_sys::Object, wants_text: bool, can_stop: bool) -> String {
    let session = Session::new(std::sync::Arc::new(host::Worker { wants_text, can_stop }));
    let answer = dispatch(command, keywords::of(options), &session);
    answer.unwrap_or_else(|error| json!({"error": shapes::error(&error)})).to_string()
}

fn dispatch(command: &str, keywords: Keywords, session: &Session) -> Result<Value, Error> {
    match command {
        "inspect" => {
            let inspection = Problem::try_from(keywords).and_then(|problem| problem.inspect());
            return Ok(json!({"inspection": shapes::inspection(inspection)}));
        }
        "solve" => drop(Solve::try_from(keywords)?.run(session)?),
        "report" => drop(Reopen::try_from(keywords)?.run(session)?),
        "evaluate" => drop(Evaluate::try_from(keywords)?.run(session)?),
        "explain" => Explain::try_from(keywords)?.run(session)?,
        "milp" => drop(Milp::try_from(keywords)?.run(session)?),
        _ => return Err(Error::bug(format_args!("there is no command {command}"))),
    }
    Ok(json!({}))
}
