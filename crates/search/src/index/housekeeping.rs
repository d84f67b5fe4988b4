//! Removing the stored files that no search can use any more.

use std::io::ErrorKind;
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::catalog::Catalog;
use super::store::{self, Store};

/// The index of a folder that may only be on a drive that is not mounted is kept for this long.
const KEPT_WHILE_UNMOUNTED: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// Tidies each store in `home` that no build is using. It removes the indexes of folders that are
/// gone, and what builds that were killed have left. A catalog that cannot be read may be of a later
/// release, and its store is left alone.
pub fn tidy(home: &Path) {
    for store in Store::all(home) {
        let Some(lock) = store.try_lock() else { continue };
        match store.catalog() {
            None if store.has_catalog() => {}
            Some(catalog) if !catalog.folders.is_empty() && !is_gone(&catalog) => {
                store.remove_unused(Some(&catalog))
            }
            _ => _ = store.remove_locked(lock),
        }
    }
}

/// Returns whether the folder of `catalog` has been deleted.
fn is_gone(catalog: &Catalog) -> bool {
    let root = store::path_of(&catalog.root);
    // A path that is not UTF-8 may have been changed on its way out of the catalog.
    let is_missing = str::from_utf8(&catalog.root).is_ok()
        && root.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound);
    // A drive that is not mounted leaves an empty folder, or none, where the indexed one was.
    let has_siblings = root.parent().and_then(|parent| parent.read_dir().ok()?.next()).is_some();
    let age = (SystemTime::UNIX_EPOCH + catalog.built).elapsed().unwrap_or_default();
    is_missing && (has_siblings || age > KEPT_WHILE_UNMOUNTED)
}
