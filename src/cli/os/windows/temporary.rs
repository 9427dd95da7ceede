//! A file under a temporary name, which goes when it is dropped or the user presses Ctrl-C.
//!
//! It is renamed and removed through a handle. That works whatever access list it has been given.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::mem::offset_of;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use windows_sys::Win32::Foundation::{GENERIC_READ, GENERIC_WRITE, INVALID_HANDLE_VALUE};
use windows_sys::Win32::Security::SECURITY_ATTRIBUTES;
use windows_sys::Win32::Storage::FileSystem::{
    CREATE_NEW, CreateFileW, DELETE, FILE_ATTRIBUTE_NORMAL, FILE_DISPOSITION_INFO,
    FILE_RENAME_INFO, FILE_SHARE_DELETE, FILE_SHARE_READ, FileDispositionInfo, FileRenameInfo,
    SetFileInformationByHandle, WRITE_DAC,
};

use super::interrupts::Cleanup;
use super::location::Location;
use super::security::SecurityDescriptor;
use super::status::set_read_only;
use super::{check, name_sharing_violation};
use crate::cli::os::{TEMPORARY_PREFIX, random_tag, with_free_name};

pub struct Temporary {
    file: Arc<File>,
    cleanup: Cleanup,
}

impl Temporary {
    /// Creates a file beside `location` that only the user may open.
    pub fn create(location: &Location) -> io::Result<(Self, File)> {
        Self::with_security(location, Some(&SecurityDescriptor::private()?))
    }

    /// With no `security`, the file gets the access that its folder hands down.
    pub(super) fn with_security(
        location: &Location,
        security: Option<&SecurityDescriptor>,
    ) -> io::Result<(Self, File)> {
        let (cleanup, file) = Cleanup::register(|| {
            let file = Arc::new(with_free_name(|| {
                let tag = random_tag().map(char::from);
                let name = TEMPORARY_PREFIX.chars().chain(tag).collect::<String>();
                create_new(&location.folder().0.join(name), security)
            })?);
            let doomed = Arc::clone(&file);
            Ok((move || drop(remove(&doomed)), file))
        })?;
        let content = file.try_clone()?;
        Ok((Self { file, cleanup }, content))
    }

    pub fn rename_over(self, location: &Location) -> io::Result<()> {
        let rename = || location.despite_read_only(|| rename(&self.file, &location.path, true));
        self.cleanup.cancel_after(rename).map_err(|error| {
            // If the old file is open, the rename only says that access is denied.
            let mut alone = File::options();
            let opened = alone.access_mode(DELETE).share_mode(0).open(&location.path);
            let busy = opened.err().map(name_sharing_violation);
            busy.filter(|busy| busy.kind() == ErrorKind::ResourceBusy)
                .unwrap_or(error)
        })
    }

    /// Fails with `AlreadyExists` if the name is taken.
    pub fn rename_if_free(self, location: &Location) -> io::Result<()> {
        self.cleanup
            .cancel_after(|| rename(&self.file, &location.path, false))
    }
}

fn create_new(path: &Path, security: Option<&SecurityDescriptor>) -> io::Result<File> {
    let name: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
    let attributes = SECURITY_ATTRIBUTES {
        nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
        lpSecurityDescriptor: security.map_or(ptr::null_mut(), SecurityDescriptor::as_ptr),
        bInheritHandle: 0,
    };
    // SAFETY: the name ends in a zero, and both it and the descriptor outlive the call.
    let handle = unsafe {
        CreateFileW(
            name.as_ptr(),
            GENERIC_READ | GENERIC_WRITE | DELETE | WRITE_DAC,
            FILE_SHARE_READ | FILE_SHARE_DELETE,
            &attributes,
            CREATE_NEW,
            FILE_ATTRIBUTE_NORMAL,
            ptr::null_mut(),
        )
    };
    if handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the handle is open, and nothing else owns it.
    Ok(unsafe { File::from_raw_handle(handle) })
}

fn rename(file: &File, to: &Path, replaces: bool) -> io::Result<()> {
    let name: Vec<u16> = to.as_os_str().encode_wide().collect();
    let name_len = size_of_val(&name[..]);
    // The name runs on past the end of the structure. Words of 64 bits align the buffer for it.
    let len = size_of::<FILE_RENAME_INFO>() + name_len;
    let mut buffer = vec![0_u64; len.div_ceil(size_of::<u64>())];
    let request = buffer.as_mut_ptr().cast::<FILE_RENAME_INFO>();
    // SAFETY: zeros are a valid request, and the buffer has room for the name and a zero after it.
    check(unsafe {
        (*request).Anonymous.ReplaceIfExists = replaces;
        (*request).FileNameLength = name_len as u32;
        let name_field = request.byte_add(offset_of!(FILE_RENAME_INFO, FileName));
        ptr::copy_nonoverlapping(name.as_ptr(), name_field.cast(), name.len());
        SetFileInformationByHandle(
            file.as_raw_handle(),
            FileRenameInfo,
            request.cast(),
            len as u32,
        )
    })
}

/// Has the file removed when its last handle is closed, which the end of the process does too.
fn remove(file: &File) -> io::Result<()> {
    // It may have been given its source's read-only attribute, which forbids removing it.
    let _ = set_read_only(file, false);
    let request = FILE_DISPOSITION_INFO { DeleteFile: true };
    let (handle, len) = (file.as_raw_handle(), size_of_val(&request) as u32);
    // SAFETY: the handle is open, and the structure is the one for this class of information.
    check(unsafe {
        SetFileInformationByHandle(
            handle,
            FileDispositionInfo,
            (&raw const request).cast(),
            len,
        )
    })
}
