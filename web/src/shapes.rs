//! What a task says, in the shapes of `tailcut.d.ts`.

use heck::ToLowerCamelCase;
use serde_json::{Value, json};
use tailcut::Message;
use tailcut::input::{Inspection, Loaded};
use tailcut::message::{Argument, Mention, Part};
use tailcut::task::{Error, Progress};

pub(crate) fn message(message: &Message) -> Value {
    let part = |part| match part {
        Part::Text(text) => text.into(),
        Part::Mention(own) => mention(own),
    };
    json!({"text": message.worded(as_option), "parts": Vec::from_iter(message.parts().into_iter().map(part))})
}

fn mention(Mention { option, key, value, .. }: Mention<'_>) -> Value {
    let mut fields = json!({"option": option.to_lower_camel_case()});
    if let Some(key) = key {
        fields["key"] = key.text().into();
    }
    if let Some(value) = value {
        fields[if let Argument::Placeholder(_) = value { "placeholder" } else { "value" }] =
            value.text().into();
    }
    fields
}

/// As a program would write it: `hiddenRows: "keep"`.
fn as_option(Mention { option, key, value, .. }: Mention<'_>) -> String {
    let name = option.to_lower_camel_case();
    match (key.map(literal), value.map(literal)) {
        (_, Some(sheet)) if option == Mention::SHEET => format!("{name}: {sheet}"),
        (Some(first), Some(second)) if option == "hazard" => format!("{name}: [[{first}, {second}]]"),
        (Some(key), value) => format!("{name}: {{{key}: {}}}", value.unwrap_or("...".into())),
        (None, Some(value)) => format!("{name}: {value}"),
        (None, None) => format!("`{name}`"),
    }
}

fn literal(argument: Argument<'_>) -> String {
    match argument {
        Argument::Word("none") => "null".into(),
        _ => argument.literal(),
    }
}

pub(crate) fn error(error: &Error) -> Value {
    let mut fields = message(&error.message());
    fields["kind"] = match error {
        Error::Table(_) | Error::Input(_) => "input",
        Error::Interrupted => "interrupted",
        _ => "internal",
    }
    .into();
    if let Error::Table(fault) = error {
        fields["location"] = json!({"file": fault.file(), "row": fault.row(), "column": fault.column(), "sheets": fault.sheets()});
    }
    fields
}

pub(crate) fn inspection(inspection: Result<Inspection, Error>) -> Value {
    let (tables, loaded) = match inspection {
        Ok(Inspection { tables, loaded, .. }) => (tables, loaded.map_err(Error::from)),
        Err(fault) => (Vec::new(), Err(fault)),
    };
    match loaded {
        Ok(Loaded { instance, messages, .. }) => json!({
            "tables": tables,
            "notes": Vec::from_iter(messages.iter().map(message)),
            "problem": {
                "places": instance.places().len(),
                "sites": instance.sites().len(),
                "scenarios": instance.scenarios(),
                "hasCoordinates": instance.places().any(|place| instance.place(place).position.is_some())
                    || instance.sites().any(|site| instance.site(site).position.is_some()),
            },
        }),
        Err(fault) => json!({"tables": tables, "notes": [], "error": error(&fault)}),
    }
}

/// `None` for what a page need not hear. A number that is not finite is `null`.
pub(crate) fn progress(progress: Progress) -> Option<Value> {
    Some(match progress {
        Progress::Frontier(outline) => json!({
            "kind": "frontier",
            "points": outline.points,
            "proven": outline.progress.proven,
            "gap": outline.progress.gap,
        }),
        Progress::Search { objective, bound, counters, elapsed } => json!({
            "kind": "search",
            "objective": objective,
            "bound": bound,
            "nodes": counters.nodes,
            "open": counters.open_nodes,
            "iterations": counters.iterations,
            "seconds": elapsed.as_secs_f64(),
        }),
        Progress::Points(count) => json!({"kind": "points", "count": count}),
        _ => return None,
    })
}
