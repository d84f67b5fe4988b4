//! Telling from its metadata alone whether a file or a folder has changed since it was indexed.

use std::ffi::OsStr;
use std::io;
use std::path::Path;
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

/// How long before a build a file must have last changed for its stamp to be trusted. On a file
/// system with a coarse clock, a more recent file could change again and keep the same times.
const SETTLING_TIME: Duration = Duration::from_millis(2100);

/// A hash of the identity, the size, and the times of modification and change of a file or folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp(pub u64);

impl Stamp {
    /// A stamp that matches no file, so that its file always counts as changed. Real stamps have
    /// their lowest bit set.
    pub const UNTRUSTED: Self = Self(0);
}

/// The type of an entry of a folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    File,
    Folder,
    /// Anything else, such as a symbolic link.
    Other,
}

/// The metadata of a file or folder, as far as the index needs it.
#[derive(Clone, Copy)]
pub struct EntryStatus {
    pub kind: EntryKind,
    pub size: u64,
    pub stamp: Stamp,
    /// The later of the two times in the stamp, in nanoseconds since the Unix epoch.
    changed: i128,
}

impl EntryStatus {
    fn new(kind: EntryKind, size: u64, identity: [u64; 2], times: [i128; 2]) -> Self {
        let fields = [size, identity[0], identity[1], times[0] as u64, times[1] as u64];
        let stamp = Stamp(xxh3_64(fields.map(u64::to_le_bytes).as_flattened()) | 1);
        Self { kind, size, stamp, changed: times[0].max(times[1]) }
    }

    /// Returns the stamp for a build to store, or [`Stamp::UNTRUSTED`] if the entry changed too
    /// recently. `now` must be no later than the moment at which this metadata was read.
    pub fn trusted_stamp(&self, now: SystemTime) -> Stamp {
        let is_settled = self.changed + (SETTLING_TIME.as_nanos() as i128) < nanoseconds(now);
        if is_settled { self.stamp } else { Stamp::UNTRUSTED }
    }
}

/// Returns the nanoseconds since the Unix epoch, or 0 for an earlier time.
fn nanoseconds(time: SystemTime) -> i128 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_nanos() as i128
}

/// An open folder. On Unix its entries are looked up relative to its descriptor, so that the system
/// does not resolve the whole path for each.
pub struct Folder(cfg_select! { unix => std::os::fd::OwnedFd, _ => std::path::PathBuf });

#[cfg(unix)]
impl Folder {
    /// Opens the folder at `path`. Fails if the last component is a symbolic link.
    pub fn open(path: &Path) -> io::Result<Self> {
        use rustix::fs::{Mode, OFlags, open};
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        Ok(Self(open(path, flags, Mode::empty())?))
    }

    /// Returns the metadata of the folder itself.
    pub fn status(&self) -> io::Result<EntryStatus> {
        Ok(Self::describe(&rustix::fs::fstat(&self.0)?))
    }

    /// Returns the metadata of the entry called `name`, without following a symbolic link.
    pub fn status_of(&self, name: &OsStr) -> io::Result<EntryStatus> {
        let flags = rustix::fs::AtFlags::SYMLINK_NOFOLLOW;
        Ok(Self::describe(&rustix::fs::statat(&self.0, name, flags)?))
    }

    #[allow(clippy::unnecessary_cast, reason = "the types differ between systems")]
    fn describe(stat: &rustix::fs::Stat) -> EntryStatus {
        use rustix::fs::FileType;
        let kind = match FileType::from_raw_mode(stat.st_mode as _) {
            FileType::RegularFile => EntryKind::File,
            FileType::Directory => EntryKind::Folder,
            _ => EntryKind::Other,
        };
        let modified = stat.st_mtime as i128 * 1_000_000_000 + stat.st_mtime_nsec as i128;
        let changed = stat.st_ctime as i128 * 1_000_000_000 + stat.st_ctime_nsec as i128;
        EntryStatus::new(
            kind,
            stat.st_size as u64,
            [stat.st_dev as u64, stat.st_ino as u64],
            [modified, changed],
        )
    }
}

/// Systems other than Unix give no time of change. The time of creation stands in for the identity.
#[cfg(not(unix))]
impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        let folder = Self(path.into());
        let is_folder = folder.status()?.kind == EntryKind::Folder;
        if is_folder { Ok(folder) } else { Err(io::ErrorKind::NotADirectory.into()) }
    }

    pub fn status(&self) -> io::Result<EntryStatus> {
        Self::describe(&self.0)
    }

    pub fn status_of(&self, name: &OsStr) -> io::Result<EntryStatus> {
        Self::describe(&self.0.join(name))
    }

    fn describe(path: &Path) -> io::Result<EntryStatus> {
        let metadata = path.symlink_metadata()?;
        let kind = match (metadata.is_file(), metadata.is_dir()) {
            (true, _) => EntryKind::File,
            (_, true) => EntryKind::Folder,
            _ => EntryKind::Other,
        };
        let times = [metadata.modified()?, metadata.created()?].map(nanoseconds);
        Ok(EntryStatus::new(kind, metadata.len(), [0, 0], times))
    }
}
