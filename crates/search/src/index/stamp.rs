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

    fn of(fields: [u64; 5]) -> Self {
        Self(xxh3_64(fields.map(u64::to_le_bytes).as_flattened()) | 1)
    }
}

/// Which stamps on a file system show whether their entries have changed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TimeTrust {
    Nothing,
    Files,
    FilesAndFolders,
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
    /// What the stamp is made from, with the number of the device after the size.
    fields: [u64; 5],
    /// The later of the two times in the stamp, in nanoseconds since the Unix epoch.
    changed: i128,
}

impl EntryStatus {
    fn new(kind: EntryKind, size: u64, identity: [u64; 2], times: [i128; 2]) -> Self {
        let fields = [size, identity[0], identity[1], times[0] as u64, times[1] as u64];
        // A file system may get another number each time that it is mounted, so that is left out.
        let stamp = Stamp::of([size, 0, fields[2], fields[3], fields[4]]);
        Self { kind, size, stamp, fields, changed: times[0].max(times[1]) }
    }

    /// Returns whether the entry is as it was when it had the `stored` stamp. The first releases
    /// included the number of the device in a stamp.
    pub fn matches(&self, stored: Stamp) -> bool {
        stored == self.stamp || stored == Stamp::of(self.fields)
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

    /// Returns which times the folder's file system is known to change along with the content.
    pub fn trust(&self) -> TimeTrust {
        match rustix::fs::fstatfs(&self.0) {
            Ok(system) if keeps_times(&system) => TimeTrust::FilesAndFolders,
            _ => TimeTrust::Nothing,
        }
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

/// Returns whether a file system sets the time of change at each write, and lets no program set it.
/// FAT has no such time, an image may have the same in every build, and a server or a mounted bucket
/// may report old ones.
#[cfg(unix)]
#[allow(clippy::unnecessary_cast, reason = "the types differ between systems")]
fn keeps_times(system: &rustix::fs::StatFs) -> bool {
    cfg_select! {
        any(target_os = "linux", target_os = "android") => {
            // These are the magic numbers of ext2 to ext4, XFS, Btrfs, ZFS, F2FS, bcachefs, JFS, tmpfs and overlayfs.
            const KNOWN: [u32; 9] = [
                0xEF53, 0x5846_5342, 0x9123_683E, 0x2FC1_2FC1, 0xF2F5_2010, 0xCA45_1A4E, 0x3153_464A, 0x0102_1994, 0x794C_7630,
            ];
            KNOWN.contains(&(system.f_type as u32))
        }
        _ => {
            let name = system.f_fstypename.iter().take_while(|&&byte| byte != 0);
            let name: Vec<_> = name.map(|&byte| byte as u8).collect();
            matches!(&name[..], b"apfs" | b"hfs" | b"zfs" | b"ufs" | b"ffs" | b"tmpfs")
        }
    }
}

/// Windows has a time of change, but stable Rust can read it only in unsafe code. The time of creation
/// stands in for the identity.
#[cfg(not(unix))]
impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        let folder = Self(path.into());
        let is_folder = folder.status()?.kind == EntryKind::Folder;
        if is_folder { Ok(folder) } else { Err(io::ErrorKind::NotADirectory.into()) }
    }

    /// The times of folders are not trusted, since FAT does not change them.
    pub fn trust(&self) -> TimeTrust {
        TimeTrust::Files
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stamp_outlasts_a_new_device_number_and_the_first_form_still_matches() {
        let on = |device| EntryStatus::new(EntryKind::File, 10, [device, 77], [5, 6]);
        let first_form =
            Stamp(xxh3_64([10_u64, 1, 77, 5, 6].map(u64::to_le_bytes).as_flattened()) | 1);
        assert!(on(1).matches(first_form) && on(2).matches(on(1).stamp));
        assert!(!on(1).matches(EntryStatus::new(EntryKind::File, 10, [1, 77], [5, 7]).stamp));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_file_system_that_is_not_known_to_keep_times_is_not_trusted() {
        assert!(Folder::open(Path::new("/proc")).unwrap().trust() == TimeTrust::Nothing);
    }
}
