//! The source keeps to the layout of `docs/architecture.md`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// Each file below `src`, with its code less the comments and tests.
fn sources(folder: &Path, all: &mut Vec<(PathBuf, String)>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            sources(&path, all);
        } else if path.extension().is_some_and(|it| it == "rs") && !path.ends_with("testing.rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<_> = code.filter(|line| !line.trim().starts_with("//")).collect();
            all.push((path, code.join("\n")));
        }
    }
}

fn names(regex: &str, code: &str) -> Vec<String> {
    Regex::new(regex).unwrap().captures_iter(code).map(|found| found[1].into()).collect()
}

#[test]
fn imports_go_one_way_and_only_the_command_line_knows_of_the_process() {
    let (root, mut files) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    sources(&root, &mut files);
    let order = names(r"mod (\w+);", &fs::read_to_string(root.join("lib.rs")).unwrap());
    let rank = |name: &str| order.iter().position(|module| module == name);
    let process = Regex::new(r"\be?print(ln)?!|process::exit|\bstderr\(\)").unwrap();
    let mut imports = BTreeSet::new();
    for (path, code) in &files {
        let top = Path::new(path.strip_prefix(&root).unwrap().iter().next().unwrap()).file_stem();
        let Some(own) = rank(top.unwrap().to_str().unwrap()) else { continue };
        for name in names(r"\bcrate::(\w+)", code) {
            assert!(rank(&name) <= Some(own), "{path:?} imports {name}");
        }
        assert!(order[own] == "cli" || !process.is_match(code), "{path:?} prints or exits");
        let siblings = names(r"\bsuper::(\w+)", code).into_iter();
        imports.extend(siblings.map(|name| (path.clone(), path.with_file_name(name + ".rs"))));
    }
    for (from, to) in &imports {
        assert!(
            !imports.contains(&(to.clone(), from.clone())),
            "{from:?} and {to:?} import each other"
        );
    }
}
