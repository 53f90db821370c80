//! The commands that the manual quotes are run, and must print what it says they print.

use std::fs;
use std::path::Path;

use crate::support::Folder;

/// Whether the quoted lines are those printed, where `...` stands for any number of lines.
fn is_excerpt(quoted: &[&str], printed: &[&str]) -> bool {
    match quoted.split_first() {
        None => printed.is_empty(),
        Some((&"...", rest)) => (0..=printed.len()).any(|skipped| is_excerpt(rest, &printed[skipped..])),
        Some((line, rest)) => printed.first() == Some(line) && is_excerpt(rest, &printed[1..]),
    }
}

fn check(page: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let text = fs::read_to_string(root.join("docs").join(page)).unwrap().replace('\r', "");
    let folder = Folder::new();
    fs::create_dir(folder.path("instances")).unwrap();
    for file in fs::read_dir(root.join("instances")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path("instances").join(file.file_name())).unwrap();
    }

    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let runs: Vec<&str> = blocks.flat_map(|block| block.split("\n$ tailcut ").skip(1)).collect();
    assert!(!runs.is_empty());
    for run in runs {
        let lines: Vec<&str> = run.lines().collect();
        let printed = folder.run(lines[0]);
        let is_quoted = is_excerpt(&lines[1..], &printed.lines().collect::<Vec<_>>());
        assert!(is_quoted, "{page} must be brought up to date: `tailcut {}` now prints\n{printed}", lines[0]);
    }
}

#[test]
fn the_walk_for_planners() {
    check("planning.md");
}

#[test]
fn the_page_on_the_field() {
    check("field.md");
}

#[test]
fn the_guide_for_students() {
    check("guide.md");
}

#[test]
fn the_guide_quotes_its_plugins_whole() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let guide = fs::read_to_string(root.join("docs/guide.md")).unwrap();
    for name in ["triangles", "greedy", "busiest"] {
        let code = fs::read_to_string(root.join(format!("solver/examples/plugins/{name}.rs"))).unwrap();
        assert!(guide.contains(&code), "guide.md must be brought up to date with {name}.rs");
    }
}

#[test]
fn the_guide_quotes_the_lessons_proof_whole() {
    let proof = include_str!("../../instances/lesson.vipr");
    assert!(include_str!("../../docs/guide.md").contains(&proof[proof.find("RTP").unwrap()..]));
}

#[test]
fn the_page_on_certificates() {
    check("certificates.md");
}

#[test]
fn the_page_on_two_stage_programs() {
    check("stochastic.md");
}

#[test]
fn the_page_on_clusters() {
    check("cluster.md");
}

#[test]
fn every_link_leads_to_a_file_and_the_readme_lists_every_page() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let readme = fs::read_to_string(root.join("README.md")).unwrap();
    let mut pages = vec![root.join("README.md"), root.join("instances/README.md")];
    for page in fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path()) {
        if page.extension().is_some_and(|extension| extension == "md") {
            let name = page.file_name().unwrap().to_string_lossy();
            assert!(readme.contains(&format!("](docs/{name})")), "README.md does not list {name}");
            pages.push(page);
        }
    }
    for page in pages {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            assert!(
                page.with_file_name(link).exists(),
                "{} links to {link}, which is not there",
                page.display()
            );
        }
    }
}
