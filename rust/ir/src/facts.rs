//! The stored form of a unit: one record, alone in a file or among others in an object's section.
//!
//! A record is a header, an [`Envelope`] and the LZ4-compressed unit, both in postcard's encoding.
//! The envelope stays uncompressed so that stale records are dropped without decoding them.

use crate::{Unit, version1};
use serde::{Deserialize, Serialize};
use std::fmt;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

pub const MAGIC: [u8; 8] = *b"\x89CPFACTS";
pub const VERSION: u32 = 2;
/// The section of an object file that holds embedded records.
pub const SECTION: &str = ".catapult";
pub const EXTENSION: &str = "facts";

/// The magic, the version, the checksum, and the lengths of the envelope, the packed and the unpacked unit.
const HEADER_BYTES: usize = 32;
/// The checksum covers everything after itself.
const CHECKED_FROM: usize = 20;
const MAX_UNIT_BYTES: usize = 1 << 30;
/// LZ4 cannot expand by more, so a record that claims to is refused before memory is set aside.
const MAX_EXPANSION: usize = 255;

/// Where a unit came from, which tells whether it still describes the code.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Envelope {
    /// The absolute path of the main source file.
    pub source: String,
    /// The absolute path of the compiler's output. Empty when unknown, and in embedded records.
    pub object: String,
    /// The user's files that the compiler read, each with its [`content_hash`].
    pub inputs: Vec<(String, u64)>,
}

pub fn content_hash(bytes: &[u8]) -> u64 {
    xxh3_64(bytes)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    NotFacts,
    Newer(u32),
    Truncated,
    Oversized,
    Damaged(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotFacts => write!(f, "not Catapult's facts"),
            Self::Newer(version) => {
                write!(f, "the facts have format version {version}, and this Catapult reads up to {VERSION}; update it")
            }
            Self::Truncated => write!(f, "the facts are cut short"),
            Self::Oversized => write!(f, "the facts of one unit exceed {} MiB", MAX_UNIT_BYTES >> 20),
            Self::Damaged(what) => write!(f, "the facts are damaged: {what}"),
        }
    }
}

impl std::error::Error for Error {}

fn damaged(what: impl ToString) -> Error {
    Error::Damaged(what.to_string())
}

pub fn encode(envelope: &Envelope, unit: &Unit) -> Result<Vec<u8>, Error> {
    seal(&postcard::to_stdvec(envelope).map_err(damaged)?, &postcard::to_stdvec(unit).map_err(damaged)?)
}

/// Wraps an encoded envelope and unit in a record.
fn seal(envelope: &[u8], unit: &[u8]) -> Result<Vec<u8>, Error> {
    if unit.len().max(envelope.len()) > MAX_UNIT_BYTES {
        return Err(Error::Oversized);
    }
    let packed = lz4_flex::block::compress(unit);
    let lengths = [envelope.len(), packed.len(), unit.len()].map(|length| (length as u32).to_le_bytes());
    let mut record = [&MAGIC[..], &VERSION.to_le_bytes(), &[0; 8], lengths.as_flattened(), envelope, &packed].concat();
    let checksum = xxh3_64_with_seed(&record[CHECKED_FROM..], VERSION.into());
    record[CHECKED_FROM - 8..CHECKED_FROM].copy_from_slice(&checksum.to_le_bytes());
    Ok(record)
}

/// A record whose checksum holds, and whose unit is not yet decoded.
#[derive(Clone, Debug)]
pub struct Record<'a> {
    pub envelope: Envelope,
    version: u32,
    packed: &'a [u8],
    unit_bytes: usize,
}

impl<'a> Record<'a> {
    /// The record that `bytes` starts with, and what follows it.
    fn parse(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Error> {
        if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
            return Err(Error::NotFacts);
        }
        let word = |at: usize| {
            let word = bytes.get(at..).and_then(<[u8]>::first_chunk).ok_or(Error::Truncated)?;
            Ok(u32::from_le_bytes(*word))
        };
        let version = match word(8)? {
            0 => return Err(damaged("there is no version 0")),
            version if version > VERSION => return Err(Error::Newer(version)),
            version => version,
        };
        let checksum = u64::from(word(12)?) | u64::from(word(16)?) << 32;
        let [envelope_bytes, packed_bytes, unit_bytes] = [word(20)?, word(24)?, word(28)?].map(|word| word as usize);
        if envelope_bytes.max(packed_bytes / 2).max(unit_bytes) > MAX_UNIT_BYTES {
            return Err(Error::Oversized);
        }
        let (record, rest) =
            bytes.split_at_checked(HEADER_BYTES + envelope_bytes + packed_bytes).ok_or(Error::Truncated)?;
        if xxh3_64_with_seed(&record[CHECKED_FROM..], version.into()) != checksum {
            return Err(damaged("the checksum differs"));
        }
        if unit_bytes > packed_bytes.saturating_mul(MAX_EXPANSION) {
            return Err(damaged("the lengths disagree"));
        }
        let (envelope, packed) = record[HEADER_BYTES..].split_at(envelope_bytes);
        Ok((Self { envelope: decode_exactly(envelope)?, version, packed, unit_bytes }, rest))
    }

    /// Decodes the unit. Every index in the result is in range.
    pub fn unit(&self) -> Result<Unit, Error> {
        let bytes = lz4_flex::block::decompress(self.packed, self.unit_bytes).map_err(damaged)?;
        let unit = match self.version {
            1 => decode_exactly::<version1::Unit>(&bytes)?.migrate(),
            _ => decode_exactly(&bytes)?,
        };
        crate::bounds::check(&unit).map_err(Error::Damaged)?;
        Ok(unit)
    }
}

fn decode_exactly<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    match postcard::take_from_bytes(bytes).map_err(damaged)? {
        (value, []) => Ok(value),
        _ => Err(damaged("bytes are left over")),
    }
}

/// The records of a file or section: one or more, with the zeros that a linker pads with between them.
pub fn records(mut bytes: &[u8]) -> Result<Vec<Record<'_>>, Error> {
    let mut records = Vec::new();
    while let Some(start) = bytes.iter().position(|&byte| byte != 0) {
        let (record, rest) = Record::parse(&bytes[start..]).map_err(|error| match error {
            Error::NotFacts if !records.is_empty() => damaged("other data follows a record"),
            error => error,
        })?;
        records.push(record);
        bytes = rest;
    }
    if records.is_empty() { Err(Error::Truncated) } else { Ok(records) }
}
