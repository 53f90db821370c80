//! A scratch folder to write tables into and to run the command in.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tailcut::input::{Error, Loaded, Source};
use tailcut::instance::{Instance, SiteStatus};
use tempfile::TempDir;

/// Two pairs of neighbours, a kilometre apart within each pair and far from the other.
pub const VILLAGES: &str = "\
id,name,lat,lon,population,capacity,cost,scenario_1,scenario_2
01,Béoumi,7.5,-4.5,1200,1500,10,1000,1400
02,Sakassou,7.51,-4.5,300,5000,30,200,400
03,Béoumi,7.9,-4.5,2500,3000,20,3100,1900
04,Tiébissou,7.91,-4.5,80,100,5,60,100
";

/// Four places and three sites on a line. Within 2 km, `b` and `c` have two sites each, and `a` and `d` have one.
pub const LINE: &str = "\
id,x (km),y (km),district,chief,scenario_dry,scenario_wet
a,0,0,West,=Awa,60,80
b,1,0,West,Koffi,50,70
c,2,0,East,,10,10
d,10,0,East,Yao,30,50
";
pub const LINE_SITES: &str = "\
id,x (km),y (km),capacity,cost,status,code postal
near,0,0,100,,existing,007
next,2.5,0,70,2,,12
far,10,0,40,3,,
";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With [`LINE`] as `line.csv`, and its sites as `sites.csv`.
    pub fn with_line() -> Self {
        let folder = Self::new();
        folder.write("line.csv", LINE);
        folder.write("sites.csv", LINE_SITES);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The rows of a CSV file, each by its headers.
    pub fn rows(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// The command with these words as its arguments, to be run in this folder.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tailcut"));
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// The standard output of a run that must succeed.
    pub fn run(&self, words: &str) -> String {
        let Output { status, stdout, stderr } = self.command(words).output().unwrap();
        assert!(status.success(), "{words}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// The standard error of a run that must be refused as bad input.
    pub fn refusal(&self, words: &str) -> String {
        let Output { status, stderr, .. } = self.command(words).output().unwrap();
        assert_eq!(status.code(), Some(2), "{words}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stderr).unwrap()
    }
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/planner/fixtures").join(name)
}

/// Reads a file of places, in any format, with a radius of 2.
pub fn load_with(table: impl AsRef<[u8]>, set: impl FnOnce(Source) -> Source) -> Result<Loaded, Error> {
    let folder = Folder::new();
    set(Source::new(folder.write("places.csv", table), 2.0)).load()
}

pub fn load(table: impl AsRef<[u8]>) -> Result<Loaded, Error> {
    load_with(table, |source| source)
}

pub fn message(table: impl AsRef<[u8]>) -> String {
    load(table).unwrap_err().to_string()
}

pub fn statuses(instance: &Instance) -> Vec<SiteStatus> {
    instance.sites().map(|site| instance.status(site)).collect()
}

/// Each place as `id>site,site`.
pub fn reach(instance: &Instance) -> Vec<String> {
    let line = |place| {
        let sites: Vec<&str> =
            instance.sites_in_reach(place).iter().map(|&s| &*instance.site(s).id).collect();
        format!("{}>{}", instance.place(place).id, sites.join(","))
    };
    instance.places().map(line).collect()
}

/// Each place's demand in one scenario.
pub fn demands(instance: &Instance, scenario: usize) -> Vec<f64> {
    instance.places().map(|place| instance.demand(place, scenario).to_f64()).collect()
}

#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text:?}");
    }
}
