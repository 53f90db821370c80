//! Runs the binary in a scratch folder.

use std::process::{Command, Output};

use serde_json::Value;

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the first villages of Lacs in `places.csv`.
    pub fn with_places(count: usize) -> Self {
        let lines: Vec<&str> =
            include_str!("../../instances/lacs-500-s10.csv").lines().take(count + 1).collect();
        Self::new().with("places.csv", &lines.join("\n"))
    }

    pub fn with(self, name: &str, text: &str) -> Self {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn run(&self, line: &str, status: i32) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tailcut"));
        let output = command.args(line.split(' ')).current_dir(self.0.path()).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    pub fn text(&self, line: &str) -> String {
        String::from_utf8(self.run(line, 0).stdout).unwrap()
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json -"))).unwrap()
    }

    /// Checks that the command is refused as bad input, with these words and no result.
    pub fn refuses(&self, line: &str, words: &str) {
        let output = self.run(line, 2);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(message.contains(words) && output.stdout.is_empty(), "{line}: {message}");
    }
}

/// The two objectives of each point in the JSON of `solve` or `milp`.
pub fn pairs(result: &Value) -> Vec<[f64; 2]> {
    let pair = |point: &Value| match point.get("objectives") {
        Some(objectives) => [&objectives[0], &objectives[1]].map(|value| value.as_f64().unwrap()),
        None => [&point["cost"], &point["cvar"]].map(|value| value.as_f64().unwrap()),
    };
    result["points"].as_array().unwrap().iter().map(pair).collect()
}
