//! A real terminal to type into and to read.

use std::time::{Duration, Instant};

use super::sandbox::Sandbox;

pub struct Tmux<'a>(&'a Sandbox);

impl<'a> Tmux<'a> {
    pub fn start(files: &'a Sandbox, script: &str) -> Self {
        files.write(".script", script);
        let tmux = Self(files);
        tmux.run("new-session -d -x 120 -y 20 'sh .script'");
        tmux
    }

    fn run(&self, command: &str) -> String {
        self.0.shell(&format!("tmux -u -S .socket {command}")).out
    }

    pub fn keys(&self, keys: &str) {
        self.run(&format!("send-keys {keys}"));
    }

    /// Waits until the screen shows all of `texts`.
    #[track_caller]
    pub fn wait_for(&self, texts: &[&str]) {
        let start = Instant::now();
        while let screen = self.run("capture-pane -p")
            && !texts.iter().all(|text| screen.contains(text))
        {
            assert!(start.elapsed() < Duration::from_secs(30), "no {texts:?} in\n{screen}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Tmux<'_> {
    fn drop(&mut self) {
        self.run("kill-server");
    }
}
