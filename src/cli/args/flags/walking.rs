//! The flags that decide which files are searched, and how they are read.

use anyhow::{Context, Result, ensure};
use neargrep::search::{Binary, Encoding, Order};

use super::flag::{Flag, add, optional, set, switch, valued};
use crate::cli::args::{Args, Command, IndexAction, Sort, Task, TypeFlag, Value};

pub const FILES: &[Flag] = &[
    valued("glob", "GLOB", |a, v| add(&mut a.rules.globs, v.text()?))
        .short("g")
        .aliases(&["include"])
        .help("Search only paths that match GLOB, or with !GLOB all but those. Overrides ignore files."),
    valued("iglob", "GLOB", |a, v| add(&mut a.rules.caseless_globs, v.text()?))
        .help("Like --glob, but ignores case."),
    switch("glob-case-insensitive", |a, on| a.rules.all_globs_caseless = on)
        .negation("no-glob-case-insensitive")
        .help("Treat each --glob as an --iglob."),
    valued("exclude", "GLOB", |a, v| add(&mut a.rules.globs, format!("!{}", v.text()?)))
        .help("Leave out what matches GLOB."),
    valued("exclude-dir", "GLOB", |a, v| {
        let glob = v.text()?;
        add(&mut a.rules.globs, format!("!{}/", glob.trim_start_matches("./").trim_end_matches('/')))
    })
    .help("Leave out directories that match GLOB."),
    valued("type", "TYPE", |a, v| add(&mut a.type_changes, TypeFlag::Select(v.text()?)))
        .short("t")
        .help("Search only files of TYPE, such as rust or py."),
    valued("type-not", "TYPE", |a, v| add(&mut a.type_changes, TypeFlag::Negate(v.text()?)))
        .short("T")
        .help("Leave out files of TYPE."),
    valued("type-add", "TYPE:GLOB", |a, v| add(&mut a.type_changes, TypeFlag::Add(v.text()?)))
        .help("Add GLOB to TYPE."),
    valued("type-clear", "TYPE", |a, v| add(&mut a.type_changes, TypeFlag::Clear(v.text()?)))
        .help("Forget the globs of TYPE."),
    switch("type-list", |a, _| a.task = Task::ListTypes).help("Print the types and their globs."),
    switch("files", |a, _| a.task = Task::ListFiles)
        .help("Print the files that would be searched. All operands are paths."),
    switch("hidden", |a, on| a.rules.hidden = on)
        .short(".")
        .negation("no-hidden")
        .help("Search hidden files and directories too."),
    switch("unrestricted", unrestrict)
        .short("u")
        .help("Once: --no-ignore. Twice: --hidden too. Three times: --binary too."),
    switch("no-ignore", no_ignore)
        .negation("ignore")
        .help("Do not obey .gitignore, .ignore, .rgignore and the like."),
    switch("no-ignore-dot", |a, on| a.rules.no_ignore_dot = on)
        .negation("ignore-dot")
        .help("Do not obey .ignore and .rgignore."),
    switch("no-ignore-exclude", |a, on| a.rules.no_ignore_exclude = on)
        .negation("ignore-exclude")
        .help("Do not obey .git/info/exclude."),
    switch("no-ignore-files", |a, on| a.rules.no_ignore_files = on)
        .negation("ignore-files")
        .help("Do not obey --ignore-file."),
    switch("no-ignore-global", |a, on| a.rules.no_ignore_global = on)
        .negation("ignore-global")
        .help("Do not obey git's global ignore file."),
    switch("no-ignore-parent", |a, on| a.rules.no_ignore_parent = on)
        .negation("ignore-parent")
        .help("Do not obey the ignore files of parent directories."),
    switch("no-ignore-vcs", |a, on| a.rules.no_ignore_vcs = on)
        .negation("ignore-vcs")
        .help("Do not obey git's ignore files."),
    switch("no-ignore-messages", |a, on| a.rules.no_ignore_messages = on)
        .negation("ignore-messages")
        .help("Say nothing about faulty ignore files."),
    switch("no-require-git", |a, on| a.rules.no_require_git = on)
        .negation("require-git")
        .help("Obey .gitignore outside git repositories too."),
    valued("ignore-file", "FILE", |a, v| add(&mut a.rules.ignore_files, v.path()))
        .help("Obey the ignore rules in FILE too."),
    switch("ignore-file-case-insensitive", |a, on| a.rules.ignore_files_caseless = on)
        .negation("no-ignore-file-case-insensitive")
        .help("Ignore case in ignore files."),
    switch("recursive", |_, _| {}).short("r").in_rg("").help("Has no effect: searches always recurse."),
    switch("follow", |a, on| a.rules.follow = on)
        .short("R").in_rg("L")
        .aliases(&["dereference-recursive"])
        .negation("no-follow")
        .help("Follow symbolic links in directories."),
    valued("max-depth", "N", |a, v| set(&mut a.rules.max_depth, Some(v.number()?)))
        .short("d")
        .aliases(&["maxdepth"])
        .help("Go at most N directories deep."),
    valued("max-filesize", "SIZE", |a, v| set(&mut a.rules.max_filesize, Some(v.size()?)))
        .help("Leave out files larger than SIZE, such as 50K or 2M."),
    switch("one-file-system", |a, on| a.rules.one_file_system = on)
        .negation("no-one-file-system")
        .help("Do not cross into other file systems."),
    valued("sort", "KEY", |a, v| sort(a, v, false))
        .choices(&["path", "modified", "accessed", "created", "time", "none"])
        .help(
            "Order files by path, modified, accessed, created or none. The search stays parallel. \
             With time, merge the lines of all logs by the times of their entries.",
        ),
    valued("sortr", "KEY", |a, v| sort(a, v, true))
        .choices(&["path", "modified", "accessed", "created", "none"])
        .help("Order files as --sort does, in reverse."),
    switch("sort-files", |a, on| {
        a.sort = if on { Some(Sort::Files { order: Order::Path, is_reversed: false }) } else { None }
    })
    .negation("no-sort-files"),
];

pub const READING: &[Flag] = &[
    switch("text", |a, on| a.binary = if on { Some(Binary::Text) } else { None })
        .short("a")
        .negation("no-text")
        .help("Search and print binary files as if they were text."),
    switch("binary", |a, on| a.binary = if on { Some(Binary::Mark) } else { None })
        .negation("no-binary")
        .help("Search binary files in directories too, and say whether they match."),
    switch("skip-binary", |a, _| a.binary = Some(Binary::Skip))
        .short("I").in_rg("")
        .help("Skip binary files even if they are named."),
    valued("binary-files", "RULE", |a, v| {
        let rules = [("binary", Binary::Mark), ("text", Binary::Text), ("without-match", Binary::Skip)];
        set(&mut a.binary, Some(v.one_of(&rules)?))
    }),
    switch("search-zip", |a, on| {
        a.search_zip = on;
        a.pre.take_if(|_| on && a.command == Command::Nrg);
    })
        .short("z")
        .negation("no-search-zip")
        .help("Open the compressed files, archives and documents found in directories. Files that you name are always opened."),
    switch("per-member", |a, on| a.per_member = on)
        .negation("no-per-member")
        .help("Apply -c, -l, -L and -m to each file in an archive or part of a document, not to the whole file."),
    valued("pre", "COMMAND", |a, v| set(&mut a.pre, Some(v.path()).filter(|path| !path.as_os_str().is_empty())))
        .help("Search what COMMAND prints in place of each file. COMMAND gets the path as its argument. Undone by --no-pre."),
    switch("no-pre", |a, _| a.pre = None),
    valued("pre-glob", "GLOB", |a, v| add(&mut a.pre_globs, v.text()?))
        .help("Run --pre only on the files that match GLOB. Repeatable."),
    valued("encoding", "LABEL", |a, v| {
        let encoding = Encoding::from_label(a.rg.encoding.insert(v.text()?));
        set(&mut a.encoding, encoding.context("expected auto, none, or a label such as utf-16le, latin1, koi8-r or gbk")?)
    })
    .in_rg("E")
    .negation("no-encoding")
    .help("Read files in the encoding LABEL, such as latin1 or shift_jis. auto detects the encoding; none takes the bytes as they are."),
    valued("max-line-length", "SIZE", |a, v| {
        let size = v.size()?.try_into().unwrap_or(usize::MAX);
        ensure!(size > 0, "no line would fit; give a size such as 4G");
        set(&mut a.line_limit, Some(size))
    })
    .help("Allow lines and records of up to SIZE bytes. The default is 1G."),
    switch("no-mmap", |a, on| a.mmap = Some(!on)).negation("mmap").help("Read large files instead of mapping them into memory."),
    optional("index", "ACTION", |a, v| {
        let actions = [("list", IndexAction::List), ("drop", IndexAction::Drop)];
        let action = match v {
            Some(value) => value.one_of(&actions)?,
            None => IndexAction::Build,
        };
        set(&mut a.task, Task::Index(action))
    })
    .choices(&["list", "drop"])
    .help(
        "Build or update an index of each PATH, which speeds up searches in or below PATH and changes \
         no result. --index=list shows the indexes, and --index=drop removes the index of PATH.",
    ),
    switch("no-index", |a, _| a.no_index = true).help("Do not use an index."),
    valued("label", "NAME", |a, v| set(&mut a.label, Some(v.path())))
        .help("Show NAME as the path of standard input."),
];

fn no_ignore(args: &mut Args, is_on: bool) {
    let rules = &mut args.rules;
    rules.no_ignore_dot = is_on;
    rules.no_ignore_exclude = is_on;
    rules.no_ignore_global = is_on;
    rules.no_ignore_parent = is_on;
    rules.no_ignore_vcs = is_on;
}

/// Applies one `-u`. The first adds ignored files, the second hidden files, and the third binary
/// files.
fn unrestrict(args: &mut Args, _: bool) {
    args.unrestricted = args.unrestricted.saturating_add(1);
    match args.unrestricted {
        1 => no_ignore(args, true),
        2 => args.rules.hidden = true,
        _ => args.binary = Some(Binary::Mark),
    }
}

fn sort(args: &mut Args, value: Value, is_reversed: bool) -> Result<()> {
    if value.0 == "time" {
        ensure!(!is_reversed, "lines are merged only from the oldest on; use --sort time, and tac");
        return set(&mut args.sort, Some(Sort::Time));
    }
    let key = value.one_of(&[
        ("path", Some(Order::Path)),
        ("modified", Some(Order::Modified)),
        ("accessed", Some(Order::Accessed)),
        ("created", Some(Order::Created)),
        ("none", None),
    ])?;
    set(&mut args.sort, key.map(|order| Sort::Files { order, is_reversed }))
}
