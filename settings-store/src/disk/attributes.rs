//! What a file has besides its bytes: owner, mode, extended attributes and, among those, Linux's ACLs.

pub(super) use system::{copy, copy_privately, has_other_names};

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata, Permissions};
    use std::io::{self, ErrorKind};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    use std::path::Path;

    use xattr::FileExt;

    const ACL: &str = "system.posix_acl_access";
    /// The kernel's checksums of the old bytes.
    const OF_THE_CONTENTS: [&str; 2] = ["security.ima", "security.evm"];

    /// Gives `new` all that the file at `old` has, or fails.
    pub(in crate::disk) fn copy(old: &Path, new: &File) -> io::Result<()> {
        let found = old.metadata()?;
        copy_owner(&found, new)?;
        copy_extended(old, new)?;
        new.set_permissions(found.permissions())
    }

    /// Gives `new` what it can of that, but access for its owner alone.
    pub(in crate::disk) fn copy_privately(old: &Path, new: &File) {
        if let Ok(found) = old.metadata() {
            let _ = copy_owner(&found, new);
            let _ = copy_extended(old, new);
            let _ = new.set_permissions(Permissions::from_mode(0o600));
        }
    }

    pub(in crate::disk) fn has_other_names(file: &Metadata) -> bool {
        file.nlink() > 1
    }

    fn copy_owner(old: &Metadata, new: &File) -> io::Result<()> {
        let found = new.metadata()?;
        if (found.uid(), found.gid()) == (old.uid(), old.gid()) {
            return Ok(());
        }
        fchown(new, Some(old.uid()), Some(old.gid()))
    }

    fn copy_extended(old: &Path, new: &File) -> io::Result<()> {
        let names = match xattr::list(old) {
            Err(error) if error.kind() == ErrorKind::Unsupported => return Ok(()),
            names => names?,
        };
        // A new file inherits its folder's default ACL, which the old one may not have.
        if new.get_xattr(ACL).is_ok_and(|inherited| inherited.is_some()) {
            new.remove_xattr(ACL)?;
        }
        for name in names.filter(|name| OF_THE_CONTENTS.iter().all(|skipped| name != skipped)) {
            // Setting a security label takes a privilege, even if it is the same.
            if let Some(value) = xattr::get(old, &name)?
                && new.get_xattr(&name)?.as_ref() != Some(&value)
            {
                new.set_xattr(&name, &value)?;
            }
        }
        Ok(())
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub(in crate::disk) fn copy(old: &Path, new: &File) -> io::Result<()> {
        new.set_permissions(old.metadata()?.permissions())
    }

    pub(in crate::disk) fn copy_privately(_: &Path, _: &File) {}

    pub(in crate::disk) fn has_other_names(_: &Metadata) -> bool {
        false
    }
}
