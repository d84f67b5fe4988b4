//! The recipes of `docs/editors.md`, in the real programs.

use super::docs::blocks;
use super::sandbox::{Run, Sandbox};
use super::tmux::Tmux;

fn recipe(language: &str) -> String {
    blocks("docs/editors.md", language).pop().unwrap()
}

/// Returns a project whose hit starts at the fifth character, and the eighth byte, of line 2.
fn project() -> Sandbox {
    Sandbox::new().with("src/a b.txt", "first line\nжжж recieve it\n")
}

#[test]
#[ignore = "needs vim and neovim"]
fn vim_and_neovim_land_on_the_hit() {
    for editor in ["vim", "nvim --headless"] {
        let steps = "silent grep receive\ncfirst\n\
                     call writefile([expand('%'), line('.'), expand('<cword>'), charcol('.')], '.place')\nqall!\n";
        let files = project().with(".script", recipe("vim") + steps);
        let run = files.shell(&format!(
            "timeout 60 {editor} -N -u NONE -i NONE -n -es -S .script; cat .place"
        ));
        assert!(
            run.out.ends_with("src/a b.txt\n2\nrecieve\n5\n"),
            "{editor}: {}{}",
            run.out,
            run.err
        );
    }
}

#[test]
#[ignore = "needs emacs"]
fn emacs_lands_on_the_hit() {
    let steps = r#"
        (require 'grep)
        (setq finished nil)
        (add-hook 'compilation-finish-functions (lambda (&rest _) (setq finished t)))
        (grep (concat grep-command "receive"))
        (while (not finished) (accept-process-output nil 0.1))
        (with-current-buffer "*grep*" (font-lock-ensure))
        (next-error)
        (with-current-buffer (window-buffer (selected-window))
          (princ (format "%s %d %d %s" (buffer-name) (line-number-at-pos) (current-column) (thing-at-point 'word))))"#;
    let run = project()
        .with(".script", recipe("elisp") + steps)
        .shell("timeout 60 emacs -Q --batch -l ./.script");
    assert_eq!(run.out, "a b.txt 2 4 recieve", "{}", run.err);
}

#[test]
#[ignore = "needs fzf and tmux"]
fn fzf_searches_as_you_type() {
    let files = project().with(".recipe", recipe("sh"));
    let tmux = Tmux::start(&files, "choice=$(sh .recipe); echo \"chose $choice\"; sleep 60");
    tmux.wait_for(&["0/0"]);
    tmux.keys("receive");
    // The first line of the file is only in the preview.
    tmux.wait_for(&["> receive", "src/a b.txt:2:8:жжж recieve it", "first line"]);
    tmux.keys("Enter");
    tmux.wait_for(&["chose src/a b.txt:2:8:жжж recieve it"]);
}

#[test]
fn the_problem_matcher_of_the_vs_code_task_reads_its_output() {
    let task = &serde_json::from_str::<serde_json::Value>(&recipe("json")).unwrap()["tasks"][0];
    let text =
        |value: &serde_json::Value| value.as_str().unwrap().replace("${input:pattern}", "receive");
    let args = task["args"].as_array().unwrap().iter().map(text);
    let out = Run::of(project().command(text(&task["command"])).args(args)).out;
    let regex = regex::Regex::new(&text(&task["problemMatcher"]["pattern"]["regexp"])).unwrap();
    let (_, fields) = regex.captures(out.trim_end()).unwrap().extract();
    assert_eq!(fields, ["./src/a b.txt", "2", "8", "жжж recieve it"]);
}
