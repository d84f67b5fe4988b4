//! From the flags to ripgrep's printers.

use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use grep_matcher::Matcher;
use grep_printer::{
    ColorSpecs, HyperlinkConfig, HyperlinkEnvironment, JSON, JSONBuilder, Standard,
    StandardBuilder, Stats, Summary, SummaryBuilder, SummaryKind, default_color_specs,
};
use grep_searcher::{Searcher, Sink, SinkContext, SinkFinish, SinkMatch};

use super::matcher::AnyMatcher;
use super::writer::Writer;
use crate::cli::args::{Args, Mode};
use crate::cli::query::Query;

/// Makes a printer for each thread.
pub enum Style {
    Lines(Box<StandardBuilder>),
    Summary(Box<SummaryBuilder>),
    Json(JSONBuilder),
}

pub enum Printer {
    Lines(Box<Standard<Writer>>),
    Summary(Box<Summary<Writer>>),
    Json(Box<JSON<Writer>>),
}

/// What ripgrep decides from the flags and the terminal together.
pub struct Defaults {
    pub is_one_file: bool,
    pub counts_lines: bool,
    has_headings: bool,
    shows_column: bool,
    /// The line between the outputs of two files.
    pub separator: Option<Vec<u8>>,
}

impl Defaults {
    pub fn new(args: &Args, query: &Query) -> Self {
        let look = &args.look;
        let is_terminal = io::stdout().is_terminal();
        let is_stdin = query.reads_only_stdin();
        let shows_column = look.column.unwrap_or(look.vimgrep);
        let wants_numbers = match args.mode {
            _ if args.quiet => false,
            Mode::Lines => shows_column || look.vimgrep || is_terminal && !is_stdin,
            mode => mode == Mode::Json,
        };
        let has_headings = !look.vimgrep && look.heading.unwrap_or(is_terminal);
        let separator = if has_headings {
            Some(Vec::new())
        } else {
            gap_marker(args).filter(|_| look.has_context())
        };
        Self {
            is_one_file: query.reads_one_file(),
            counts_lines: look.line_number.unwrap_or(wants_numbers),
            has_headings,
            shows_column,
            separator: separator.filter(|_| args.mode == Mode::Lines),
        }
    }
}

fn gap_marker(args: &Args) -> Option<Vec<u8>> {
    args.look.context_separator.clone().unwrap_or(Some(b"--".into()))
}

fn summary_kind(args: &Args) -> Option<SummaryKind> {
    Some(match args.mode {
        Mode::FilesWithoutMatch if args.quiet => SummaryKind::QuietWithoutMatch,
        _ if args.quiet => SummaryKind::QuietWithMatch,
        Mode::FilesWithoutMatch => SummaryKind::PathWithoutMatch,
        Mode::FilesWithMatches => SummaryKind::PathWithMatch,
        Mode::CountMatches if args.invert => SummaryKind::Count,
        Mode::Count if !args.look.only_matching => SummaryKind::Count,
        Mode::Count | Mode::CountMatches => SummaryKind::CountMatches,
        Mode::Lines | Mode::Json => return None,
    })
}

fn hyperlinks(args: &Args) -> Result<HyperlinkConfig> {
    let mut environment = HyperlinkEnvironment::new();
    if !args.rg.hyperlink_format.is_empty() {
        let asked = args.rg.hostname_bin.as_ref().and_then(|program| {
            let output = Command::new(program).stdin(Stdio::null()).output().ok()?;
            String::from_utf8(output.stdout)
                .ok()
                .map(|name| name.trim().to_string())
                .filter(|name| !name.is_empty())
        });
        environment.host(asked.or_else(|| grep_cli::hostname().ok()?.into_string().ok()));
        environment
            .wsl_prefix(std::env::var("WSL_DISTRO_NAME").ok().map(|name| format!("wsl$/{name}")));
    }
    Ok(HyperlinkConfig::new(environment, args.rg.hyperlink_format.parse()?))
}

impl Style {
    /// A printer that `is_alone` separates the files itself.
    pub fn new(args: &Args, defaults: &Defaults, is_alone: bool) -> Result<Self> {
        let look = &args.look;
        let mut specs = default_color_specs();
        // The settings for costs and edits are neargrep's alone.
        specs.extend(args.rg.colors.iter().filter_map(|setting| setting.parse().ok()));
        let colors = ColorSpecs::new(&specs);
        let links = hyperlinks(args)?;
        let terminator = look.null.then_some(0);
        let shows_path = look.with_filename.unwrap_or(look.vimgrep || !defaults.is_one_file);
        let has_stats = args.stats || args.mode == Mode::Json;
        if let Some(kind) = summary_kind(args) {
            let mut builder = SummaryBuilder::new();
            builder
                .kind(kind)
                .exclude_zero(!args.include_zero)
                .stats(has_stats)
                .color_specs(colors)
                .hyperlink(links);
            builder
                .path(shows_path)
                .path_terminator(terminator)
                .separator_path(look.path_separator);
            return Ok(Self::Summary(builder.into()));
        }
        if args.mode == Mode::Json {
            return Ok(Self::Json(
                JSONBuilder::new().replacement(args.replacement.clone()).clone(),
            ));
        }
        let mut builder = StandardBuilder::new();
        builder
            .stats(has_stats)
            .color_specs(colors)
            .hyperlink(links)
            .path(shows_path)
            .path_terminator(terminator)
            .heading(defaults.has_headings)
            .column(defaults.shows_column)
            .byte_offset(look.byte_offset)
            .only_matching(look.only_matching)
            .per_match(look.vimgrep)
            .per_match_one_line(true)
            .replacement(args.replacement.clone())
            .trim_ascii(look.trim)
            .max_columns((look.max_columns > 0).then_some(look.max_columns as u64))
            .max_columns_preview(look.max_columns_preview)
            .separator_path(look.path_separator)
            .separator_context(gap_marker(args))
            .separator_search(defaults.separator.clone().filter(|_| is_alone))
            .separator_field_match(look.field_match_separator.clone().unwrap_or(b":".into()))
            .separator_field_context(look.field_context_separator.clone().unwrap_or(b"-".into()));
        Ok(Self::Lines(builder.into()))
    }

    pub fn printer(&self, writer: Writer) -> Printer {
        match self {
            Self::Lines(builder) => Printer::Lines(builder.build(writer).into()),
            Self::Summary(builder) => Printer::Summary(builder.build(writer).into()),
            Self::Json(builder) => Printer::Json(builder.build(writer).into()),
        }
    }
}

/// One search of one input.
pub struct Job<'a> {
    pub searcher: &'a mut Searcher,
    pub path: &'a Path,
    /// With none, the file is opened.
    pub reader: Option<&'a mut dyn Read>,
    /// Is set at the first match.
    pub has_matched: &'a AtomicBool,
}

impl Printer {
    pub fn writer(&mut self) -> &mut Writer {
        match self {
            Self::Lines(printer) => printer.get_mut(),
            Self::Summary(printer) => printer.get_mut(),
            Self::Json(printer) => printer.get_mut(),
        }
    }

    /// Returns whether the input counts as found, and its figures if they are kept.
    pub fn search(&mut self, matcher: &AnyMatcher, job: Job) -> io::Result<(bool, Option<Stats>)> {
        match matcher {
            AnyMatcher::Default(matcher) => self.search_with(matcher, job),
            #[cfg(feature = "pcre2")]
            AnyMatcher::Pcre2(matcher) => self.search_with(matcher, job),
        }
    }

    fn search_with(
        &mut self,
        matcher: &impl Matcher,
        job: Job,
    ) -> io::Result<(bool, Option<Stats>)> {
        let path = job.path;
        match self {
            Self::Lines(printer) => {
                let mut sink = printer.sink_with_path(matcher, path);
                job.run(matcher, &mut sink).map(|()| (sink.has_match(), sink.stats().cloned()))
            }
            Self::Summary(printer) => {
                let mut sink = printer.sink_with_path(matcher, path);
                job.run(matcher, &mut sink).map(|()| (sink.has_match(), sink.stats().cloned()))
            }
            Self::Json(printer) => {
                let mut sink = printer.sink_with_path(matcher, path);
                job.run(matcher, &mut sink).map(|()| (sink.has_match(), Some(sink.stats().clone())))
            }
        }
    }
}

impl Job<'_> {
    fn run(self, matcher: &impl Matcher, sink: &mut dyn Sink<Error = io::Error>) -> io::Result<()> {
        let sink = Watched { sink, has_matched: self.has_matched };
        match self.reader {
            Some(reader) => self.searcher.search_reader(matcher, reader, sink),
            None => self.searcher.search_path(matcher, self.path, sink),
        }
    }
}

/// Passes everything on to a sink, and notes that a line has matched.
struct Watched<'a> {
    sink: &'a mut dyn Sink<Error = io::Error>,
    has_matched: &'a AtomicBool,
}

impl Sink for Watched<'_> {
    type Error = io::Error;

    fn matched(&mut self, searcher: &Searcher, found: &SinkMatch) -> io::Result<bool> {
        if !self.has_matched.load(Relaxed) {
            self.has_matched.store(true, Relaxed);
        }
        self.sink.matched(searcher, found)
    }

    fn context(&mut self, searcher: &Searcher, context: &SinkContext) -> io::Result<bool> {
        self.sink.context(searcher, context)
    }

    fn context_break(&mut self, searcher: &Searcher) -> io::Result<bool> {
        self.sink.context_break(searcher)
    }

    fn binary_data(&mut self, searcher: &Searcher, offset: u64) -> io::Result<bool> {
        self.sink.binary_data(searcher, offset)
    }

    fn begin(&mut self, searcher: &Searcher) -> io::Result<bool> {
        self.sink.begin(searcher)
    }

    fn finish(&mut self, searcher: &Searcher, finish: &SinkFinish) -> io::Result<()> {
        self.sink.finish(searcher, finish)
    }
}
