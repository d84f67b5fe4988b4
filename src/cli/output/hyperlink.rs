//! Makes paths clickable in a terminal, with the OSC 8 escape sequence.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail, ensure};

/// The names that `--hyperlink-format` accepts, each with the URL template that it stands for.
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

/// A parsed URL template.
#[derive(Clone)]
pub struct Hyperlink(Vec<UrlPart>);

/// A piece of a URL template: literal text, or a variable that is filled in for each link.
#[derive(Clone, PartialEq, Eq)]
enum UrlPart {
    Text(String),
    Path,
    Line,
    Column,
}

impl Hyperlink {
    /// The escape sequence that ends a link.
    pub const END: &[u8] = b"\x1b]8;;\x1b\\";

    /// Parses a URL template or the name of one. Returns `None` if `format` turns links off.
    pub fn parse(format: &str) -> Result<Option<Self>> {
        if matches!(format, "" | "none") {
            return Ok(None);
        }
        let alias = ALIASES.iter().find(|&&(name, _)| name == format);
        let mut rest = match alias {
            Some(&(_, template)) => template,
            None => format,
        };
        let mut parts = Vec::new();
        while let Some(brace) = rest.find(['{', '}']) {
            parts.push(UrlPart::Text(rest[..brace].into()));
            rest = &rest[brace..];
            let is_escaped = rest.starts_with("{{") || rest.starts_with("}}");
            let len = if is_escaped {
                2
            } else if let Some(at) = rest.find('}') {
                at + 1
            } else {
                rest.len()
            };
            parts.push(match &rest[..len] {
                "{{" | "}}" => UrlPart::Text(rest[..1].into()),
                "{path}" => UrlPart::Path,
                "{line}" => UrlPart::Line,
                "{column}" => UrlPart::Column,
                "{host}" => {
                    UrlPart::Text(grep_cli::hostname().unwrap_or_default().display().to_string())
                }
                "{wslprefix}" => UrlPart::Text(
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
        parts.push(UrlPart::Text(rest.into()));
        ensure!(
            parts.contains(&UrlPart::Path),
            "expected a URL with {{path}} in it, or one of: none, {}",
            ALIASES.map(|(name, _)| name).join(", ")
        );
        Ok(Some(Self(parts)))
    }

    /// Returns whether the template contains `{line}`.
    pub(super) fn has_line_number(&self) -> bool {
        self.0.contains(&UrlPart::Line)
    }

    /// Returns the value of `{path}`: the absolute path, percent-encoded. Returns `None` if the
    /// file cannot be located.
    pub(super) fn target(path: &Path) -> Option<String> {
        let absolute = if cfg!(windows) { std::path::absolute(path) } else { path.canonicalize() };
        let mut target = String::from(if cfg!(windows) { "/" } else { "" });
        for chunk in absolute.ok()?.as_os_str().as_encoded_bytes().utf8_chunks() {
            for ch in chunk.valid().chars() {
                match ch {
                    '\\' if cfg!(windows) => target.push('/'),
                    '/' | ':' | '-' | '.' | '_' | '~' | '\u{A0}'.. => target.push(ch),
                    _ if ch.is_ascii_alphanumeric() => target.push(ch),
                    _ => target.extend(ch.to_string().bytes().map(percent_encoded)),
                }
            }
            target.extend(chunk.invalid().iter().copied().map(percent_encoded));
        }
        Some(target)
    }

    /// Appends the escape sequence that starts a link. `target` comes from [`Self::target`].
    pub(super) fn begin(&self, out: &mut Vec<u8>, target: &str, line: u64, column: u64) {
        out.extend_from_slice(b"\x1b]8;;");
        for part in &self.0 {
            let _ = match part {
                UrlPart::Text(text) => write!(out, "{text}"),
                UrlPart::Path => write!(out, "{target}"),
                UrlPart::Line => write!(out, "{line}"),
                UrlPart::Column => write!(out, "{column}"),
            };
        }
        out.extend_from_slice(b"\x1b\\");
    }
}

fn percent_encoded(byte: u8) -> String {
    format!("%{byte:02X}")
}
