//! From the flags to the walk that finds the files.

use std::ffi::OsString;

use anyhow::{Result, anyhow};
use neargrep::search::{Error, ErrorKind, IgnoreFiles, Walk};

use crate::cli::args::{Args, Command, Task, TypeChange};
use crate::cli::console;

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
    if let Some(sort) = args.sort {
        walk = walk.order(sort.order).reverse(sort.is_reversed);
    }
    for glob in &rules.globs {
        walk = if rules.all_globs_caseless { walk.caseless_glob(glob) } else { walk.glob(glob) };
    }
    walk = rules.caseless_globs.iter().fold(walk, |walk, glob| walk.caseless_glob(glob));
    walk =
        rules.ignore_files.iter().filter(|_| !rules.no_ignore_files).fold(walk, Walk::ignore_file);
    let disregarded = [
        (rules.no_ignore_dot, IgnoreFiles::Dot),
        (rules.no_ignore_exclude, IgnoreFiles::GitExclude),
        (rules.no_ignore_global, IgnoreFiles::GitGlobal),
        (rules.no_ignore_parent, IgnoreFiles::Parent),
        (rules.no_ignore_vcs, IgnoreFiles::Git),
    ];
    walk = disregarded
        .into_iter()
        .filter_map(|(is_off, files)| is_off.then_some(files))
        .fold(walk, Walk::disregard);
    for change in &args.type_changes {
        walk = match change {
            TypeChange::Select(name) => walk.select_type(name),
            TypeChange::Negate(name) => walk.reject_type(name),
            TypeChange::Clear(name) => walk.clear_type(name),
            TypeChange::Add(definition) => walk.add_type(definition),
        };
    }
    if !args.type_changes.is_empty() {
        walk.types()
            .map_err(|error| anyhow!("{error}; see --type-list, and --type-add in --help"))?;
    }
    Ok(walk)
}

pub fn report_walk_error(args: &Args, error: &Error) {
    match error.kind() {
        ErrorKind::Options if args.rules.no_ignore_messages => {}
        ErrorKind::Options => console::warn(error),
        _ => console::fail(error),
    }
}
