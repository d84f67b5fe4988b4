//! The interactive search, in tmux.

use super::sandbox::Sandbox;
use super::tmux::Tmux;

fn project() -> Sandbox {
    Sandbox::new().with("a b", "first\nwe recieve it\n").with("c", "deceive\nreceive \x1b[2J\n")
}

#[test]
fn without_a_terminal_it_says_so() {
    project().shell("setsid -w neargrep -Q x </dev/null").fails(&["terminal"]);
}

#[test]
#[ignore = "needs tmux"]
fn a_spelling_is_chosen_and_its_line_is_printed() {
    let files = project();
    let tmux = Tmux::start(&files, "neargrep -Q >.choice 2>.command; echo status $?; sleep 60");
    tmux.wait_for(&["0 lines"]);
    tmux.keys("receive");
    tmux.wait_for(&["3 lines", "> c:2 receive ␛[2J", "spellings: 3"]);
    tmux.keys("M-s Down Down Enter");
    tmux.wait_for(&["1/3 line", "> a b:2 we recieve it", "1 first"]);
    tmux.keys("M-s Enter");
    tmux.wait_for(&["status 0"]);
    files.shell("cat .choice").prints("a b:2:we recieve it\n");
    files.shell("sh .command").prints("a b:we recieve it\n");
}

#[test]
#[ignore = "needs tmux"]
fn the_editor_opens_at_the_line_and_a_bad_regex_keeps_the_results() {
    let files = project().with(".editor", "echo \"$@\" >.opened");
    let tmux = Tmux::start(&files, "VISUAL='sh .editor' neargrep -Q -E -k0 recieve; sleep 60");
    tmux.wait_for(&["> a b:2"]);
    tmux.keys("Enter '('");
    tmux.wait_for(&["unclosed group", "> a b:2"]);
    files.shell("cat .opened").prints("+2 ./a b\n");
}

#[test]
#[ignore = "needs tmux"]
fn the_list_and_the_preview_show_what_the_editor_has_saved() {
    let files = project().with(".editor", "printf 'one\\ntwo\\nthey recieve it\\n' >\"$2\"");
    let tmux = Tmux::start(&files, "VISUAL='sh .editor' neargrep -Q -k0 recieve; sleep 60");
    tmux.wait_for(&["> a b:2 we recieve it"]);
    tmux.keys("Enter");
    tmux.wait_for(&["> a b:3 they recieve it", "2 two"]);
}

#[test]
#[ignore = "needs tmux"]
fn a_growing_pipe_is_followed_and_a_signal_restores_the_terminal() {
    let files = project();
    let script =
        "stty -g >.before; tail -f c | sh -c 'echo $$ >.pid; exec neargrep -Q receive; ' | cat";
    let tmux = Tmux::start(
        &files,
        &format!("{script}; stty -g | cmp - .before && echo restored; sleep 60"),
    );
    tmux.wait_for(&["2 lines"]);
    files.shell("echo receve >>c").prints("");
    tmux.wait_for(&["3 lines"]);
    files.shell("kill $(cat .pid); sleep 1; echo more >>c").prints("");
    tmux.wait_for(&["restored"]);
}

#[test]
#[ignore = "needs tmux"]
fn it_ends_with_its_terminal_even_if_hangups_are_ignored() {
    let files = project();
    let tmux = Tmux::start(&files, "trap '' HUP; neargrep -Q receive; touch .ended");
    tmux.wait_for(&["3 lines"]);
    drop(tmux);
    files.shell("timeout 30 sh -c 'until [ -e .ended ]; do sleep 0.1; done'").prints("");
}
