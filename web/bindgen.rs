//! Writes the JavaScript around the compiled module: `bindgen MODULE.wasm FOLDER`.
//!
//! This is the one call of `wasm-bindgen`'s command that we need. As a dependency it has the version of the lock file, and
//! builds in a fraction of the time.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("give a module and a folder".into()) };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).out_name("tailcut-core").web(true)?.omit_default_module_path(true);
    Ok(bindgen.remove_producers_section(true).generate(folder)?)
}
