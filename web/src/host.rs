//! The worker as the host of a task. It has no disk, so files are handed to it whole.

use std::io::{self, Cursor};
use std::path::Path;

use serde_json::{Value, json};
use tailcut::Message;
use tailcut::solver::Interrupt;
use tailcut::solver::certificate::Scratch;
use tailcut::task::{Contents, Host, Progress};
use wasm_bindgen::prelude::*;

use crate::shapes;

#[wasm_bindgen(js_namespace = tailcutHost)]
extern "C" {
    #[wasm_bindgen(js_name = tell)]
    fn tell_json(event: &str);
    fn keep(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = mustStop)]
    fn must_stop() -> bool;
    #[wasm_bindgen(js_name = lacksMemory)]
    pub(crate) fn lacks_memory();
}

pub(crate) fn tell(event: &Value) {
    tell_json(&event.to_string());
}

pub(crate) struct Worker {
    pub(crate) wants_text: bool,
    pub(crate) can_stop: bool,
}

impl Host for Worker {
    fn note(&self, note: Message) {
        tell(&json!({"type": "note", "note": shapes::message(&note)}));
    }

    fn progress(&self, progress: Progress) {
        if let Some(progress) = shapes::progress(progress) {
            tell(&json!({"type": "progress", "progress": progress}));
        }
    }

    fn interrupt(&self) -> Interrupt {
        if self.can_stop { Interrupt::polling(must_stop) } else { Interrupt::new() }
    }

    fn print(&self, contents: Contents<'_>) -> io::Result<()> {
        if self.wants_text { self.write(Path::new("-"), contents) } else { Ok(()) }
    }

    fn check(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    fn write(&self, path: &Path, contents: Contents<'_>) -> io::Result<()> {
        let mut bytes = Vec::new();
        contents(&mut bytes).map(|()| keep(&path.to_string_lossy(), &bytes))
    }

    fn scratch(&self, _: &Path) -> io::Result<Box<dyn Scratch>> {
        Ok(Box::new(Cursor::new(Vec::new())))
    }
}
