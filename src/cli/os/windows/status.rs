//! What Windows tells about an open file, and its read-only mark.

use std::fs::File;
use std::io;
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::os::windows::io::AsRawHandle;
use std::path::Path;

use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_INVALID_HANDLE};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_ATTRIBUTE_ENCRYPTED, FILE_FLAG_BACKUP_SEMANTICS, FILE_ID_INFO,
    FILE_READ_ATTRIBUTES, FILE_TYPE_DISK, FileIdInfo, GetFileInformationByHandle,
    GetFileInformationByHandleEx, GetFileType,
};

use super::{check, has_code};
use crate::cli::os::{ChangeTimes, FileKind, FileStatus, Identity};

/// Opens a file or folder only to ask about it, which no other program's hold on it can prevent.
pub(super) fn look_at(path: &Path, flags: u32) -> io::Result<File> {
    File::options()
        .access_mode(FILE_READ_ATTRIBUTES)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS | flags)
        .open(path)
}

pub(super) fn set_read_only(file: &File, is_read_only: bool) -> io::Result<()> {
    let mut permissions = file.metadata()?.permissions();
    if permissions.readonly() == is_read_only {
        return Ok(());
    }
    permissions.set_readonly(is_read_only);
    file.set_permissions(permissions)
}

pub fn status_of(file: &File) -> io::Result<FileStatus> {
    // SAFETY: the handle is open.
    if unsafe { GetFileType(file.as_raw_handle()) } != FILE_TYPE_DISK {
        return Ok(status_of_device(FileKind::Other));
    }
    let mut information = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the call fills in a structure of this type.
    let found =
        check(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut information) });
    let metadata = match found.and_then(|()| file.metadata()) {
        // A raw disk does not answer, nor does a file that Wine has inherited from Unix. They can
        // still be read and written as streams.
        Err(error)
            if [ERROR_INVALID_FUNCTION, ERROR_INVALID_HANDLE]
                .iter()
                .any(|&code| has_code(&error, code)) =>
        {
            return Ok(status_of_device(FileKind::Other));
        }
        metadata => metadata?,
    };
    let short_identity = Identity {
        device: information.dwVolumeSerialNumber.into(),
        inode: u128::from(information.nFileIndexHigh) << 32 | u128::from(information.nFileIndexLow),
    };
    Ok(FileStatus {
        identity: long_identity(file).unwrap_or(short_identity),
        kind: kind_of(metadata.file_type()),
        len: metadata.len(),
        times: ChangeTimes {
            content: metadata.last_write_time().into(),
            ..ChangeTimes::default()
        },
        has_other_names: information.nNumberOfLinks > 1,
        is_encrypted: metadata.file_attributes() & FILE_ATTRIBUTE_ENCRYPTED != 0,
        ..FileStatus::default()
    })
}

/// A pipe, a console or another device has a kind and nothing else.
pub(super) fn status_of_device(kind: FileKind) -> FileStatus {
    FileStatus {
        kind,
        ..FileStatus::default()
    }
}

/// A junction counts as a link.
pub(super) fn kind_of(file_type: std::fs::FileType) -> FileKind {
    if file_type.is_symlink() {
        FileKind::Link
    } else if file_type.is_dir() {
        FileKind::Folder
    } else {
        FileKind::File
    }
}

/// On ReFS only this number of 128 bits is unique. Older file systems do not have it.
fn long_identity(file: &File) -> Option<Identity> {
    let mut id = FILE_ID_INFO::default();
    let (handle, len) = (file.as_raw_handle(), size_of_val(&id) as u32);
    // SAFETY: the handle is open, and the structure is the one for this class of information.
    check(unsafe { GetFileInformationByHandleEx(handle, FileIdInfo, (&raw mut id).cast(), len) })
        .ok()?;
    Some(Identity {
        device: id.VolumeSerialNumber,
        inode: u128::from_le_bytes(id.FileId.Identifier),
    })
}
