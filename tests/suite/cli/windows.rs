//! Behaviour that is specific to Windows.

use super::sandbox::Sandbox;

#[test]
fn wildcards_are_expanded_in_paths_and_not_in_the_pattern() {
    let files = Sandbox::new().with("a.log", "*.log\n").with("d/журнал[1].LOG", "timout\n");
    files.run(r"-H timeout d\*[1].log").prints("d\\журнал[1].LOG:timout\n");
    files.run("-k0 *.log ?.log").prints("*.log\n");
    files.run("timeout *.txt").fails(&["*.txt"]);
}

#[test]
fn globs_and_patches_have_forward_slashes() {
    let files = Sandbox::new().with("d/e/a", "timout\n").with("b", "timout\n");
    files.run("-l -g d/**/a timeout").prints("d\\e\\a\n");
    let patch = files.run(r"--replace timeout --diff timeout d\e\a").out;
    assert!(patch.starts_with("--- a/d/e/a\n+++ b/d/e/a\n"), "{patch}");
}
