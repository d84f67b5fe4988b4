//! Telling whether a file or a folder is still what it was, without reading it.

use std::ffi::OsStr;
use std::io;
use std::path::Path;
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

/// A file that changed this shortly before it was read might change again without a new time, on a
/// file system whose clock is coarse.
const TOO_RECENT: Duration = Duration::from_millis(2100);

/// A hash of its identity, its size, and its times of modification and change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp(pub u64);

impl Stamp {
    /// Equals that of no file.
    pub const UNTRUSTED: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    File,
    Folder,
    /// Such as a link.
    Other,
}

#[derive(Clone, Copy)]
pub struct Status {
    pub kind: EntryKind,
    pub size: u64,
    pub stamp: Stamp,
    /// The later of its two times, in nanoseconds since 1970.
    changed: i128,
}

impl Status {
    fn new(kind: EntryKind, size: u64, identity: [u64; 2], times: [i128; 2]) -> Self {
        let fields = [size, identity[0], identity[1], times[0] as u64, times[1] as u64];
        let stamp = Stamp(xxh3_64(fields.map(u64::to_le_bytes).as_flattened()) | 1);
        Self { kind, size, stamp, changed: times[0].max(times[1]) }
    }

    /// The stamp to store, for a build that began to look at it no earlier than `now`.
    pub fn trusted_stamp(&self, now: SystemTime) -> Stamp {
        let is_settled = self.changed + (TOO_RECENT.as_nanos() as i128) < nanoseconds(now);
        if is_settled { self.stamp } else { Stamp::UNTRUSTED }
    }
}

fn nanoseconds(time: SystemTime) -> i128 {
    time.duration_since(SystemTime::UNIX_EPOCH).map_or(0, |since| since.as_nanos() as i128)
}

/// An open folder. Asking it about its entries spares the system the rest of their paths.
pub struct Folder(cfg_select! { unix => std::os::fd::OwnedFd, _ => std::path::PathBuf });

#[cfg(unix)]
impl Folder {
    /// Fails if it is a link.
    pub fn open(path: &Path) -> io::Result<Self> {
        use rustix::fs::{Mode, OFlags, open};
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        Ok(Self(open(path, flags, Mode::empty())?))
    }

    pub fn status(&self) -> io::Result<Status> {
        Ok(Self::describe(&rustix::fs::fstat(&self.0)?))
    }

    pub fn status_of(&self, name: &OsStr) -> io::Result<Status> {
        let flags = rustix::fs::AtFlags::SYMLINK_NOFOLLOW;
        Ok(Self::describe(&rustix::fs::statat(&self.0, name, flags)?))
    }

    #[allow(clippy::unnecessary_cast, reason = "the types differ between systems")]
    fn describe(stat: &rustix::fs::Stat) -> Status {
        use rustix::fs::FileType;
        let kind = match FileType::from_raw_mode(stat.st_mode as _) {
            FileType::RegularFile => EntryKind::File,
            FileType::Directory => EntryKind::Folder,
            _ => EntryKind::Other,
        };
        let modified = stat.st_mtime as i128 * 1_000_000_000 + stat.st_mtime_nsec as i128;
        let changed = stat.st_ctime as i128 * 1_000_000_000 + stat.st_ctime_nsec as i128;
        Status::new(
            kind,
            stat.st_size as u64,
            [stat.st_dev as u64, stat.st_ino as u64],
            [modified, changed],
        )
    }
}

/// Here there is no time of change, and the time of creation stands in for the identity.
#[cfg(not(unix))]
impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        let folder = Self(path.into());
        let is_folder = folder.status()?.kind == EntryKind::Folder;
        if is_folder { Ok(folder) } else { Err(io::ErrorKind::NotADirectory.into()) }
    }

    pub fn status(&self) -> io::Result<Status> {
        Self::describe(&self.0)
    }

    pub fn status_of(&self, name: &OsStr) -> io::Result<Status> {
        Self::describe(&self.0.join(name))
    }

    fn describe(path: &Path) -> io::Result<Status> {
        let about = path.symlink_metadata()?;
        let kind = match (about.is_file(), about.is_dir()) {
            (true, _) => EntryKind::File,
            (_, true) => EntryKind::Folder,
            _ => EntryKind::Other,
        };
        let times = [about.modified()?, about.created()?].map(nanoseconds);
        Ok(Status::new(kind, about.len(), [0, 0], times))
    }
}
