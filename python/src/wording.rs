//! The library's messages, with each option named as a keyword argument.

use tailcut::Message;
use tailcut::message::{Argument, Mention};

pub(crate) fn in_python(message: &Message) -> String {
    message.worded(keyword)
}

fn keyword(mention: Mention<'_>) -> String {
    let name = mention.option;
    match (mention.key.map(literal), mention.value.map(literal)) {
        // A sheet is picked in the path, as for the command.
        _ if name == Mention::SHEET => mention.to_string(),
        (Some(first), Some(second)) if name == "hazard" => format!("{name}=[({first}, {second})]"),
        (Some(key), value) => format!("{name}={{{key}: {}}}", value.unwrap_or("...".into())),
        (None, Some(value)) => format!("{name}={value}"),
        (None, None) => format!("`{name}`"),
    }
}

fn literal(argument: Argument<'_>) -> String {
    match argument {
        Argument::Word("none") => "None".into(),
        _ => argument.literal(),
    }
}
