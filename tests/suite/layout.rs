//! The source keeps to the layout of `docs/architecture.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

/// Returns a regex that is compiled only once.
macro_rules! regex {
    ($source:literal) => {{
        static REGEX: LazyLock<Regex> = LazyLock::new(|| Regex::new($source).unwrap());
        &*REGEX
    }};
}

/// The path of a module from the root of its crate, such as `["engine", "worker"]`.
type Module = Vec<String>;

/// The code of each module of one crate, without its comments and its tests.
type Sources = BTreeMap<Module, String>;

const CRATES: [&str; 5] =
    ["crates/matcher/src", "crates/input/src", "crates/logs/src", "crates/search/src", "src"];

fn read_crate(root: &str) -> Sources {
    let mut sources = Sources::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root), &[], &mut sources);
    sources
}

fn read_folder(folder: &Path, parent: &[String], sources: &mut Sources) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.to_vec();
        if name != "mod" && name != "lib" {
            module.push(name.into());
        }
        if path.is_dir() {
            read_folder(&path, &module, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") && name != "testing" {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<_> = lines.filter(|line| !line.trim().starts_with("//")).collect();
            sources.insert(module, code.join("\n"));
        }
    }
}

/// Returns each path of a `use` tree such as `a::{b, c::{d, e}}`.
fn flatten(tree: &str) -> Vec<String> {
    let innermost = regex!(r"([\w:]*)\{([^{}]*)\}");
    let mut text = tree.replace(" as ", "@").replace(char::is_whitespace, "");
    while let Some(group) = innermost.captures(&text) {
        let paths: Vec<_> =
            group[2].split_terminator(',').map(|rest| format!("{}{rest}", &group[1])).collect();
        text = text.replacen(&group[0], &paths.join(","), 1);
    }
    text.split(',').map(|path| path.split('@').next().unwrap().into()).collect()
}

/// Returns the paths that `code` imports or spells out. With `only_exports`, returns only those of `pub use`.
fn paths_in(code: &str, only_exports: bool) -> Vec<String> {
    let trees =
        if only_exports { regex!(r"(?m)^pub\S* use ([^;]+);") } else { regex!(r"\buse ([^;]+);") };
    let mut paths: Vec<_> = trees.captures_iter(code).flat_map(|tree| flatten(&tree[1])).collect();
    if !only_exports {
        let spelt_out = regex!(r"\b((?:crate|super)(?:::\w+)+)[^:\w]");
        // A visibility names a module without using it.
        let code = regex!(r"pub\(in [\w:]+\)").replace_all(code, "pub");
        paths.extend(spelt_out.captures_iter(&code).map(|path| path[1].to_string()));
    }
    paths
}

/// Returns the module that defines what `path` names when it is written in `from`, following re-exports.
/// Returns `None` for a path into another crate.
fn definer(sources: &Sources, from: &Module, path: &str) -> Option<Module> {
    let mut module = from.clone();
    for (index, segment) in path.split("::").enumerate() {
        let child = [&module[..], &[segment.into()]].concat();
        match segment {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" => {}
            _ if sources.contains_key(&child) => module = child,
            _ if index == 0 => return None,
            item => {
                let exports = paths_in(&sources[&module], true);
                return match exports.iter().find(|export| export.rsplit("::").next() == Some(item))
                {
                    Some(export) => definer(sources, &module, export),
                    None => Some(module),
                };
            }
        }
    }
    Some(module)
}

/// Returns the modules whose definitions each module uses.
fn imports(sources: &Sources) -> BTreeMap<&Module, BTreeSet<Module>> {
    let imports_of = |(module, code): (_, &String)| {
        let mut used: BTreeSet<_> = paths_in(code, false)
            .iter()
            .filter_map(|path| definer(sources, module, path))
            .collect();
        used.remove(module);
        (module, used)
    };
    sources.iter().map(imports_of).collect()
}

/// Returns the modules that lie on a circle of imports, or between two circles.
fn circles(sources: &Sources) -> Vec<String> {
    let mut left = imports(sources);
    loop {
        let before: BTreeSet<Module> = left.keys().copied().cloned().collect();
        let imported: BTreeSet<Module> = left.values().flatten().cloned().collect();
        left.retain(|module, used| imported.contains(*module) && !used.is_disjoint(&before));
        if left.len() == before.len() {
            return before.iter().map(|module| module.join("::")).collect();
        }
    }
}

#[test]
fn a_circle_is_seen_however_long_it_is_and_however_it_is_spelt() {
    let files = [
        ("", "pub use a::A; use b::{self, c::C};"),
        ("a", "use crate::b::{Other, C};\npub struct A;"),
        ("b", "pub use c::C;\npub struct Other;"),
        ("b::c", "fn f() { let _ = super::d::D; }\npub struct C;"),
        ("b::d", "use crate::A;\npub struct D;"),
    ];
    let module = |path: &str| path.split_terminator("::").map(String::from).collect();
    let mut sources: Sources =
        files.into_iter().map(|(path, code)| (module(path), code.into())).collect();
    assert_eq!(circles(&sources), ["a", "b", "b::c", "b::d"]);
    sources.insert(module("b::d"), "pub struct D;".into());
    assert_eq!(circles(&sources), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for root in CRATES {
        let sources = read_crate(root);
        assert!(
            imports(&sources).values().flatten().count() > sources.len() / 2,
            "{root} has too few imports"
        );
        assert_eq!(circles(&sources), [""; 0], "in {root}");
    }
}

#[test]
fn a_module_imports_only_from_those_declared_before_it() {
    let declarations = Regex::new(r"mod (\w+);").unwrap();
    for root in ["crates/matcher/src", "crates/search/src"] {
        let sources = read_crate(root);
        let order: Vec<_> = declarations
            .captures_iter(&sources[&Module::new()])
            .map(|name| name[1].to_string())
            .collect();
        let rank = |module: &Module| order.iter().position(|name| Some(name) == module.first());
        for (module, used) in imports(&sources).into_iter().filter(|(module, _)| !module.is_empty())
        {
            for other in used {
                assert!(rank(&other) <= rank(module), "in {root}, {module:?} imports {other:?}");
            }
        }
    }
}

#[test]
fn only_the_command_line_prints_or_exits() {
    let process = Regex::new(r"\be?print(ln)?!|process::exit|\bstderr\(\)").unwrap();
    for root in CRATES {
        for (module, code) in read_crate(root) {
            let is_command_line = root == "src" && module.first().is_some_and(|name| name == "cli");
            assert!(
                is_command_line || !process.is_match(&code),
                "in {root}, {module:?} prints or exits"
            );
        }
    }
}
