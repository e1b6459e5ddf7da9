//! Decodes text files, in the one place that does.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::io::errors::unreadable;
use crate::io::sqlite;

/// An encoding is guessed from so many bytes, from the first that is not ASCII.
const TELLING_BYTES: usize = 1 << 20;

/// The number of the code page in a label such as `1251`, `ANSI 1251` or `CP932`.
pub(super) fn page_number(label: &str) -> Option<u16> {
    label
        .trim_start_matches(|c: char| !c.is_ascii_digit())
        .parse()
        .ok()
}

/// The encoding with a name such as `utf-8` or `latin1`, or with the number of a code page.
pub(super) fn encoding_named(label: &str) -> Option<&'static Encoding> {
    // ArcGIS writes ISO 8859-2 as 88592, and Python's names have underscores.
    let name = match label.split_once("8859") {
        Some((_, part)) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
        None => label.replace(['_', ' '], "-").replace("-sig", ""),
    };
    Encoding::for_label_no_replacement(name.as_bytes())
        .or_else(|| codepage::to_encoding_no_replacement(page_number(label)?))
}

pub(super) fn unknown_encoding(label: &str) -> Error {
    Error::usage(
        format!("'{label}' is not a known text encoding"),
        "Use `encoding` with a name such as utf-8, windows-1250 or shift_jis.",
    )
}

pub(super) fn assumed_encoding(name: &str) -> Warning {
    let message = format!(
        "The text is not UTF-8 and the file does not say what it is, so it was read as {name}. If letters look wrong, name the encoding with `encoding`."
    );
    Warning::new(WarningCode::AssumedEncoding, message)
}

/// The likeliest encoding of some text.
pub(super) fn guess(text: impl Read) -> std::io::Result<&'static Encoding> {
    let mut text = BufReader::with_capacity(1 << 16, text);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut told = 0;
    while told < TELLING_BYTES {
        let bytes = text.fill_buf()?;
        let length = bytes.len();
        if detector.feed(bytes, length == 0) {
            told += length;
        }
        if length == 0 {
            break;
        }
        text.consume(length);
    }
    Ok(detector.guess(None, Utf8Detection::Allow))
}

/// One value of a format that demands UTF-8. Converters copy other text into those unchanged.
pub(super) fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| guess(bytes).unwrap_or(UTF_8).decode(bytes).0, Cow::from)
}

/// The first few kilobytes of a file.
pub(in crate::io) fn head(path: &Path) -> Result<Vec<u8>> {
    let _turn = sqlite::take_turn();
    let mut head = Vec::new();
    File::open(path)
        .and_then(|file| file.take(4096).read_to_end(&mut head))
        .map_err(unreadable)?;
    Ok(head)
}

/// Those bytes as text, well enough to tell the format by.
pub(super) fn glimpse(head: &[u8]) -> String {
    UTF_8.decode(head).0.into_owned()
}

/// A text file and how it is encoded.
#[derive(Debug, Clone)]
pub(crate) struct TextFile {
    path: Box<Path>,
    encoding: &'static Encoding,
    is_guessed: bool,
}

impl TextFile {
    /// A byte-order mark wins over `declared`. With neither, the encoding is guessed.
    pub(crate) fn open(path: &Path, declared: Option<&str>) -> Result<Self> {
        let declared = declared
            .map(|label| encoding_named(label).ok_or_else(|| unknown_encoding(label)))
            .transpose()?;
        let head = head(path)?;
        let known = Encoding::for_bom(&head)
            .map(|(marked, _)| marked)
            .or(declared);
        let encoding = match known {
            Some(encoding) => encoding,
            None => File::open(path).and_then(guess).map_err(unreadable)?,
        };
        if encoding.decode(&head).0.starts_with('\0')
            || known.is_none() && head.get(..2).is_some_and(|two| two.contains(&0))
        {
            return Err(Error::input(
                "the text is in UTF-32, or in UTF-16 with no byte-order mark",
                "Save it as UTF-8, or give `encoding=utf-16le`.",
            ));
        }
        Ok(Self {
            path: path.into(),
            encoding,
            is_guessed: known.is_none() && encoding != UTF_8,
        })
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        self.is_guessed
            .then(|| assumed_encoding(self.encoding.name()))
    }

    /// The text as UTF-8, without a byte-order mark.
    pub(super) fn reader(&self) -> Result<impl Read + use<>> {
        let file = File::open(&self.path).map_err(unreadable)?;
        let encoding = (self.encoding != UTF_8).then_some(self.encoding);
        let mut decoder = DecodeReaderBytesBuilder::new();
        Ok(decoder
            .encoding(encoding)
            .bom_override(true)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(file))
    }

    /// Whether it starts as JSON does.
    pub(crate) fn is_json(&self) -> Result<bool> {
        Ok(glimpse(&head(&self.path)?)
            .trim_start()
            .starts_with(['[', '{']))
    }

    pub(crate) fn read_whole(&self) -> Result<String> {
        std::io::read_to_string(self.reader()?).map_err(unreadable)
    }

    /// The line of the first thing at or after a byte of the decoded text, whatever ends its lines.
    pub(super) fn line_at(&self, offset: u64) -> String {
        let mut line = 1;
        let mut previous = 0;
        let bytes = self
            .reader()
            .into_iter()
            .flat_map(|reader| BufReader::new(reader).bytes())
            .map_while(std::io::Result::ok);
        for (byte, at) in bytes.zip(0..) {
            if at >= offset && byte != b'\r' && byte != b'\n' {
                break;
            }
            line += u64::from(byte == b'\r' || byte == b'\n' && previous != b'\r');
            previous = byte;
        }
        format!("line {line}")
    }
}
