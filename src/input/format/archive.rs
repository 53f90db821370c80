//! Zip and gzip files, unpacked no further than the limit, whatever sizes they declare.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use crate::input::error::Error;
use crate::input::limits::{UNPACKED_BYTES, unpacks_too_large};

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The members by [`plain`] names.
    index: FxHashMap<String, usize>,
    /// How many more bytes may be unpacked.
    allowance: u64,
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let index = zip.file_names().map(plain).zip(0..).collect();
        Ok(Self { zip, index, allowance: UNPACKED_BYTES })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.zip.file_names()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.index.contains_key(&plain(name))
    }

    /// A member, unpacked as it is read.
    pub(super) fn stream(&mut self, name: &str) -> Result<Option<impl BufRead + use<'_, 'a>>, Error> {
        let Some(&index) = self.index.get(&plain(name)) else { return Ok(None) };
        let member = self.zip.by_index(index).map_err(damaged)?;
        let size = member.size();
        self.allowance = self.allowance.checked_sub(size).ok_or_else(unpacks_too_large)?;
        // One byte more, so that the end is met and the checksum is tested.
        Ok(Some(BufReader::with_capacity(1 << 16, member.take(size + 1))))
    }

    pub(super) fn bytes(&mut self, name: &str) -> Result<Option<Vec<u8>>, Error> {
        let before = self.allowance;
        let mut bytes = Vec::new();
        let Some(mut member) = self.stream(name)? else { return Ok(None) };
        member.read_to_end(&mut bytes).map_err(damaged)?;
        drop(member);
        if bytes.len() as u64 > before - self.allowance {
            return Err(damaged("a member is larger than it says"));
        }
        Ok(Some(bytes))
    }
}

/// Windows ignores letter case, and some programs write its backslashes.
fn plain(name: &str) -> String {
    name.replace('\\', "/").to_lowercase()
}

pub(super) fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    // Counted first, so that a refusal costs no memory.
    let size = io::copy(&mut MultiGzDecoder::new(bytes).take(UNPACKED_BYTES + 1), &mut io::sink())
        .map_err(damaged)?;
    if size > UNPACKED_BYTES {
        return Err(unpacks_too_large());
    }
    let mut unpacked = Vec::with_capacity(size as usize);
    MultiGzDecoder::new(bytes).read_to_end(&mut unpacked).map_err(damaged)?;
    Ok(unpacked)
}

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::because(format!(
        "cannot read it, since it is damaged or locked ({cause}); save it again, with no password"
    ))
}
