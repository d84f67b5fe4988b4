//! Paths that a terminal makes clickable (OSC 8).

use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail, ensure};

const ALIASES: [(&str, &str); 10] = [
    ("default", if cfg!(windows) { "file://{path}" } else { "file://{host}{path}" }),
    ("file", "file://{host}{path}"),
    ("cursor", "cursor://file{path}:{line}:{column}"),
    ("grep+", "grep+://{path}:{line}"),
    ("kitty", "file://{host}{path}#{line}"),
    ("macvim", "mvim://open?url=file://{path}&line={line}&column={column}"),
    ("textmate", "txmt://open?url=file://{path}&line={line}&column={column}"),
    ("vscode", "vscode://file{path}:{line}:{column}"),
    ("vscode-insiders", "vscode-insiders://file{path}:{line}:{column}"),
    ("vscodium", "vscodium://file{path}:{line}:{column}"),
];

#[derive(Clone)]
pub struct Hyperlink(Vec<Part>);

#[derive(Clone, PartialEq, Eq)]
enum Part {
    Text(String),
    Path,
    Line,
    Column,
}

impl Hyperlink {
    pub const END: &[u8] = b"\x1b]8;;\x1b\\";

    /// `None` if `format` turns links off.
    pub fn parse(format: &str) -> Result<Option<Self>> {
        if matches!(format, "" | "none") {
            return Ok(None);
        }
        let alias = ALIASES.iter().find(|&&(name, _)| name == format);
        let mut rest = alias.map_or(format, |&(_, format)| format);
        let mut parts = Vec::new();
        while let Some(brace) = rest.find(['{', '}']) {
            parts.push(Part::Text(rest[..brace].into()));
            rest = &rest[brace..];
            let is_escaped = rest.starts_with("{{") || rest.starts_with("}}");
            let len = if is_escaped { 2 } else { rest.find('}').map_or(rest.len(), |at| at + 1) };
            parts.push(match &rest[..len] {
                "{{" | "}}" => Part::Text(rest[..1].into()),
                "{path}" => Part::Path,
                "{line}" => Part::Line,
                "{column}" => Part::Column,
                "{host}" => {
                    Part::Text(grep_cli::hostname().unwrap_or_default().display().to_string())
                }
                "{wslprefix}" => Part::Text(
                    std::env::var("WSL_DISTRO_NAME")
                        .map(|name| format!("wsl$/{name}"))
                        .unwrap_or_default(),
                ),
                other => bail!(
                    "{other} is not {{path}}, {{line}}, {{column}}, {{host}} or {{wslprefix}}"
                ),
            });
            rest = &rest[len..];
        }
        parts.push(Part::Text(rest.into()));
        ensure!(
            parts.contains(&Part::Path),
            "expected a URL with {{path}} in it, or one of: none, {}",
            ALIASES.map(|(name, _)| name).join(", ")
        );
        Ok(Some(Self(parts)))
    }

    pub(super) fn tells_line(&self) -> bool {
        self.0.contains(&Part::Line)
    }

    /// What stands for `{path}`, if the file can be located.
    pub(super) fn target(path: &Path) -> Option<String> {
        let absolute = if cfg!(windows) { std::path::absolute(path) } else { path.canonicalize() };
        let mut target = String::from(if cfg!(windows) { "/" } else { "" });
        for chunk in absolute.ok()?.as_os_str().as_encoded_bytes().utf8_chunks() {
            for ch in chunk.valid().chars() {
                match ch {
                    '\\' if cfg!(windows) => target.push('/'),
                    '/' | ':' | '-' | '.' | '_' | '~' | '\u{A0}'.. => target.push(ch),
                    _ if ch.is_ascii_alphanumeric() => target.push(ch),
                    _ => target.extend(ch.to_string().bytes().map(escaped)),
                }
            }
            target.extend(chunk.invalid().iter().copied().map(escaped));
        }
        Some(target)
    }

    pub(super) fn begin(&self, out: &mut Vec<u8>, target: &str, line: u64, column: u64) {
        out.extend_from_slice(b"\x1b]8;;");
        for part in &self.0 {
            let _ = match part {
                Part::Text(text) => write!(out, "{text}"),
                Part::Path => write!(out, "{target}"),
                Part::Line => write!(out, "{line}"),
                Part::Column => write!(out, "{column}"),
            };
        }
        out.extend_from_slice(b"\x1b\\");
    }
}

fn escaped(byte: u8) -> String {
    format!("%{byte:02X}")
}
