//! JavaScript's options as the keywords of a task.

use js_sys::{Array, Object, Reflect, Uint8Array};
use tailcut::input::Input;
use tailcut::task::{Keywords, Value};
use wasm_bindgen::prelude::*;

/// No option has lists and pairs nested deeper, and an object may hold itself.
const DEEPEST: usize = 4;

pub(crate) fn of(options: &Object) -> Keywords {
    pairs(options, DEEPEST).into_iter().collect()
}

/// What is `undefined` is left out.
fn pairs(object: &Object, depth: usize) -> Vec<(String, Value)> {
    let pair = |key: JsValue| {
        let own = Reflect::get(object, &key).ok().filter(|own| !own.is_undefined())?;
        Some((key.as_string()?, value(&own, depth)))
    };
    Object::keys(object).iter().filter_map(pair).collect()
}

fn value(given: &JsValue, depth: usize) -> Value {
    let plain = (given.as_bool().map(Value::Switch))
        .or_else(|| given.as_f64().map(Value::Number))
        .or_else(|| given.as_string().map(Value::Text))
        .or_else(|| input(given).map(|own| Value::Input(with_parts(own, given))));
    plain.unwrap_or_else(|| {
        match depth.checked_sub(1).filter(|_| !given.is_null() && !given.is_undefined()) {
            None => Value::Nothing,
            Some(_) if given.is_bigint() => Value::Text(given.unchecked_ref::<Object>().to_string().into()),
            Some(depth) if given.is_array() => {
                Value::List(Array::from(given).iter().map(|own| value(&own, depth)).collect())
            }
            Some(depth) => Value::Pairs(pairs(given.unchecked_ref(), depth)),
        }
    })
}

fn field(object: &JsValue, name: &str) -> Option<JsValue> {
    Reflect::get(object, &name.into()).ok().filter(|own| !own.is_undefined() && !own.is_null())
}

/// A file, if the value has the name and the bytes of one.
fn input(given: &JsValue) -> Option<Input> {
    let given = Some(given).filter(|given| given.is_object())?;
    let (name, bytes) = (field(given, "name")?.as_string()?, field(given, "bytes")?);
    Some(Input::bytes(name, bytes.as_string().map_or_else(|| Uint8Array::new(&bytes).to_vec(), Vec::from)))
}

fn with_parts(own: Input, given: &JsValue) -> Input {
    let own = field(given, "sheet").and_then(|sheet| sheet.as_string()).into_iter().fold(own, Input::part);
    let others = field(given, "beside").map(|others| Array::from(&others).to_vec()).unwrap_or_default();
    others.iter().filter_map(input).fold(own, Input::beside)
}
