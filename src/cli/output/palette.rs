//! The colours of the output: as `--colors` sets them, and as escape sequences.

use anyhow::{Result, anyhow, bail};
use termcolor::{Ansi, Color, ColorSpec, WriteColor};

/// The colour of each part of the output, as `--colors` sets it.
#[derive(Clone)]
pub struct ColorSpecs {
    path: ColorSpec,
    line: ColorSpec,
    column: ColorSpec,
    cost: ColorSpec,
    highlight: ColorSpec,
    hit: ColorSpec,
    edit: ColorSpec,
}

impl Default for ColorSpecs {
    fn default() -> Self {
        let in_colour = |color| ColorSpec::new().set_fg(Some(color)).clone();
        Self {
            path: in_colour(if cfg!(windows) { Color::Cyan } else { Color::Magenta }),
            line: in_colour(Color::Green),
            column: ColorSpec::new(),
            cost: in_colour(Color::Cyan),
            highlight: ColorSpec::new(),
            hit: in_colour(Color::Red).set_bold(true).clone(),
            edit: in_colour(Color::Black).set_bg(Some(Color::Yellow)).clone(),
        }
    }
}

impl ColorSpecs {
    /// Removes the colour for edits, so that each hit is printed in a single colour.
    pub fn drop_edits(&mut self) {
        self.edit.clear();
    }

    /// Applies one value of `--colors`, of the form `TYPE:ATTRIBUTE:VALUE` or `TYPE:none`.
    pub fn apply(&mut self, setting: &str) -> Result<()> {
        let setting = setting.to_lowercase();
        let parts: Vec<_> = setting.split(':').collect();
        let spec = match parts[0] {
            "path" => &mut self.path,
            "line" => &mut self.line,
            "column" => &mut self.column,
            "cost" => &mut self.cost,
            "highlight" => &mut self.highlight,
            "match" => &mut self.hit,
            "edit" => &mut self.edit,
            _ => bail!("the type must be path, line, column, cost, highlight, match or edit"),
        };
        let color = |name: &str| name.parse().map(Some).map_err(|error| anyhow!("{error}"));
        match parts[1..] {
            ["none"] => spec.clear(),
            ["fg", name] => _ = spec.set_fg(color(name)?),
            ["bg", name] => _ = spec.set_bg(color(name)?),
            ["style", style] => {
                let is_on = !style.starts_with("no");
                match style.strip_prefix("no").unwrap_or(style) {
                    "bold" => spec.set_bold(is_on),
                    "intense" => spec.set_intense(is_on),
                    "underline" => spec.set_underline(is_on),
                    "italic" => spec.set_italic(is_on),
                    _ => bail!(
                        "the style must be [no]bold, [no]intense, [no]underline or [no]italic"
                    ),
                };
            }
            _ => bail!("expected TYPE:fg:COLOR, TYPE:bg:COLOR, TYPE:style:STYLE or TYPE:none"),
        }
        Ok(())
    }
}

/// The escape sequence that starts each colour. In the default palette all of them are empty, which
/// turns colour off.
#[derive(Default)]
pub struct Palette {
    pub(super) reset: Vec<u8>,
    pub(super) path: Vec<u8>,
    pub(super) line: Vec<u8>,
    pub(super) column: Vec<u8>,
    pub(super) cost: Vec<u8>,
    /// The colour of a selected line outside its hits.
    pub(super) highlight: Vec<u8>,
    pub(super) hit: Vec<u8>,
    pub(super) edit: Vec<u8>,
    /// The colour of the two characters on either side of a deletion: that of a hit, underlined.
    pub(super) beside_deletion: Vec<u8>,
}

impl Palette {
    pub fn new(specs: &ColorSpecs) -> Self {
        let escape = |spec: &ColorSpec| {
            let mut ansi = Ansi::new(Vec::new());
            ansi.set_color(spec).expect("a vector takes any write");
            ansi.into_inner()
        };
        let if_any = |spec: &ColorSpec| if spec.is_none() { Vec::new() } else { escape(spec) };
        let hit = if_any(&specs.hit);
        let edit = if_any(&specs.edit);
        let beside_deletion = escape(specs.hit.clone().set_underline(true));
        Self {
            reset: escape(&ColorSpec::new()),
            path: escape(&specs.path),
            line: escape(&specs.line),
            column: escape(&specs.column),
            cost: escape(&specs.cost),
            highlight: if_any(&specs.highlight),
            hit,
            edit,
            beside_deletion,
        }
    }

    pub fn is_colourful(&self) -> bool {
        !self.reset.is_empty()
    }

    /// Returns whether hits or their edits have a colour.
    pub fn shows_hits(&self) -> bool {
        !self.hit.is_empty() || !self.edit.is_empty()
    }

    /// Returns whether the text around the hits of a selected line has a colour.
    pub fn highlights_lines(&self) -> bool {
        !self.highlight.is_empty()
    }

    /// Calls `write` between the escape sequence `colour` and a reset. If `colour` is empty, no
    /// reset is appended either.
    #[inline]
    pub(super) fn wrap(&self, out: &mut Vec<u8>, colour: &[u8], write: impl FnOnce(&mut Vec<u8>)) {
        if colour.is_empty() {
            write(out);
            return;
        }
        out.extend_from_slice(colour);
        write(out);
        out.extend_from_slice(&self.reset);
    }
}
