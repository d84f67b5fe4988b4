//! Building the directory walk from the flags.

use std::ffi::OsString;

use anyhow::{Result, anyhow};
use neargrep::search::{Error, ErrorKind, IgnoreFiles, Walk};

use crate::cli::args::{Args, Command, Sort, Task, TypeFlag};
use crate::cli::console;

/// Returns the walk over `paths`. Fails if a file type is unknown or badly defined.
pub fn walk(args: &Args, paths: &[OsString]) -> Result<Walk> {
    let rules = &args.rules;
    let mut walk = Walk::new(paths)
        .stdin(args.label.as_deref().unwrap_or("<stdin>".as_ref()))
        .skip_stdout(args.task == Task::Search || args.command == Command::Neargrep)
        .hidden(rules.hidden)
        .follow_links(rules.follow)
        .one_file_system(rules.one_file_system)
        .max_depth(rules.max_depth)
        .max_file_size(rules.max_filesize)
        .caseless_ignore_files(rules.ignore_files_caseless)
        .git_anywhere(rules.no_require_git);
    if let Some(Sort::Files { order, is_reversed }) = args.sort {
        walk = walk.order(order).reverse(is_reversed);
    }
    for glob in &rules.globs {
        walk = if rules.all_globs_caseless { walk.caseless_glob(glob) } else { walk.glob(glob) };
    }
    for glob in &rules.caseless_globs {
        walk = walk.caseless_glob(glob);
    }
    if !rules.no_ignore_files {
        for path in &rules.ignore_files {
            walk = walk.ignore_file(path);
        }
    }
    let disregarded = [
        (rules.no_ignore_dot, IgnoreFiles::Dot),
        (rules.no_ignore_exclude, IgnoreFiles::GitExclude),
        (rules.no_ignore_global, IgnoreFiles::GitGlobal),
        (rules.no_ignore_parent, IgnoreFiles::Parent),
        (rules.no_ignore_vcs, IgnoreFiles::Git),
    ];
    for (is_off, files) in disregarded {
        if is_off {
            walk = walk.disregard(files);
        }
    }
    for change in &args.type_changes {
        walk = match change {
            TypeFlag::Select(name) => walk.select_type(name),
            TypeFlag::Negate(name) => walk.reject_type(name),
            TypeFlag::Clear(name) => walk.clear_type(name),
            TypeFlag::Add(definition) => walk.add_type(definition),
        };
    }
    if !args.type_changes.is_empty() {
        walk.types()
            .map_err(|error| anyhow!("{error}; see --type-list, and --type-add in --help"))?;
    }
    Ok(walk)
}

/// Reports an error that does not stop the walk. A bad ignore file is only a warning, and leaves
/// the exit status alone.
pub fn report_walk_error(args: &Args, error: &Error) {
    match error.kind() {
        ErrorKind::Options if args.rules.no_ignore_messages => {}
        ErrorKind::Options => console::warn(error),
        _ => console::fail(error),
    }
}
