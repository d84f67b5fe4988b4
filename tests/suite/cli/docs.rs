//! The examples in the docs print what the docs say.

use std::fs;
use std::path::Path;

use super::sandbox::{Run, Sandbox};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Returns the code blocks of a page that are in `language`.
pub fn blocks(page: &str, language: &str) -> Vec<String> {
    let page = fs::read_to_string(root().join(page)).unwrap();
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.into()))
        .collect()
}

#[test]
fn every_console_example() {
    for page in [
        "README.md",
        "docs/usage.md",
        "docs/ranking.md",
        "docs/editors.md",
        "docs/inputs.md",
        "docs/logs.md",
    ] {
        let all = blocks(page, "console").concat();
        assert!(all.starts_with("$ "), "{page}");
        for example in all[2..].split("\n$ ") {
            let (command, expected) = example.split_once('\n').unwrap();
            let here = Sandbox::new();
            let mut shell = here.command("sh");
            shell
                .current_dir(root().join("samples"))
                .args(["-c", &format!("exec 2>&1; {command}")]);
            assert_eq!(
                Run::of(&mut shell).out.trim_end(),
                expected.trim_end(),
                "{page}: {command}"
            );
        }
    }
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_parts_of_a_parallel_search_combine_into_the_whole() {
    let spellings = ["a timout", "none", "timeout b", "tmeout", "none", "timeuot", "tieout"];
    let log: String =
        (0..3000).map(|line| format!("{line} {}\n", spellings[line * line % 7])).collect();
    let files = Sandbox::new().with("huge.log", &log).with("logs/a", &log);
    let wholes = [
        "-H timeout logs/a",
        "timeout huge.log",
        "--top 5 --show-cost timeout huge.log",
        "--tally timeout huge.log",
    ];
    let recipes = blocks("docs/clusters.md", "sh");
    assert_eq!(recipes.len(), wholes.len());
    for (recipe, whole) in recipes.iter().zip(wholes) {
        let parts = files.shell(&format!("HOSTS=:; {}", recipe.replace("100M", "9K")));
        assert_eq!(parts.out, files.run(whole).out, "{recipe}{}", parts.err);
    }
}

#[test]
#[cfg(unix)]
#[ignore = "needs mblaze, unrtf and w3m"]
fn the_preprocessor_for_mail_rtf_and_html_decodes_them() {
    let mail =
        "Content-Type: text/plain\nContent-Transfer-Encoding: base64\n\nd2UgcmVjaWV2ZSBpdAo=\n";
    let files = Sandbox::new()
        .with("as-text", &blocks("docs/inputs.md", "sh")[0])
        .with("a.eml", mail)
        .with("b.rtf", r"{\rtf1 we re{\b cie}ve it}")
        .with("c.html", "<p>we r&#101;<b>cie</b>ve it</p>");
    let search =
        "neargrep -o --pre ./as-text --pre-glob '*.{eml,rtf,html}' receive a.eml b.rtf c.html";
    files
        .shell(&format!("chmod +x as-text; {search}"))
        .prints("a.eml:recieve\nb.rtf:recieve\nc.html:recieve\n");
}
