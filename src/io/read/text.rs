//! Decodes text files, in the one place that does.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::io::errors::unreadable;
use crate::io::sqlite;

/// The number of the code page in a label such as `1251`, `ANSI 1251`, `CP932` or `IBM-850`.
pub(super) fn page_number(label: &str) -> Option<u32> {
    let label = squeezed(label);
    let (maker, number) = label.split_at(label.find(|c: char| c.is_ascii_digit())?);
    let makers = [
        "",
        "cp",
        "ansi",
        "oem",
        "windows",
        "win",
        "ms",
        "iso",
        "ibm",
        "dos",
        "codepage",
        "xcp",
        "windowscp",
    ];
    number.parse().ok().filter(|_| makers.contains(&maker))
}

/// Writers differ in case, spaces and hyphens.
fn squeezed(label: &str) -> String {
    label
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_lowercase()
}

/// The encoding that a label such as `utf-8`, `latin1`, `1251` or `CP932` names.
pub(super) fn encoding_named(label: &str) -> Option<&'static Encoding> {
    let name = match (page_number(label), squeezed(label).as_str()) {
        (Some(65001), _) | (_, "utf8" | "utf8bom" | "utf8sig") => "utf-8".into(),
        (Some(932), _) | (_, "sjis" | "shiftjis") => "shift_jis".into(),
        (Some(20932 | 51932), _) | (_, "euc" | "eucjp") => "euc-jp".into(),
        (Some(949 | 51949), _) | (_, "euckr" | "uhc") => "euc-kr".into(),
        (Some(936), _) | (_, "euccn") => "gbk".into(),
        (Some(54936), _) => "gb18030".into(),
        (Some(950), _) => "big5".into(),
        (Some(866), _) => "ibm866".into(),
        (Some(20866), _) | (_, "koi8r") => "koi8-r".into(),
        (Some(21866), _) | (_, "koi8u") => "koi8-u".into(),
        (Some(10000), _) | (_, "macroman") => "macintosh".into(),
        (Some(10007), _) | (_, "maccyrillic") => "x-mac-cyrillic".into(),
        (Some(20127), _) => "ascii".into(),
        (_, "tis620") => "tis-620".into(),
        (_, "latin9") => "iso-8859-15".into(),
        (Some(page @ 28591..=28606), _) => format!("iso-8859-{}", page - 28590),
        (Some(page @ 88591..=88599), _) => format!("iso-8859-{}", page - 88590),
        (Some(page @ 885_910..=885_916), _) => format!("iso-8859-{}", page - 885_900),
        (Some(page), _) => format!("windows-{page}"),
        (None, name) => name.into(),
    };
    let as_written = label.trim_start_matches('\u{feff}');
    [as_written, &name]
        .into_iter()
        .find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()))
}

pub(super) fn unknown_encoding(label: &str) -> Error {
    Error::usage(
        format!("'{label}' is not a known text encoding"),
        "Use `encoding` with a name such as utf-8, windows-1250 or shift_jis.",
    )
}

pub(super) fn assumed_encoding() -> Warning {
    let message = "The text is not UTF-8 and the file does not say what it is, so it was read as Windows-1252 \
                   (Western European). If letters look wrong, name the encoding with `encoding`.";
    Warning::new(WarningCode::AssumedEncoding, message)
}

/// Text that should be UTF-8. What is not is read as Windows-1252, which loses no byte.
pub(in crate::io) fn utf8_or_western(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Into::into,
    )
}

/// The encoding that the first bytes give away: a byte-order mark, or the zeros of UTF-16.
fn marked(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity: usize| {
        head.iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    match Encoding::for_bom(head) {
        Some((encoding, _)) => Some(encoding),
        None if zeros(1) > head.len() / 4 && zeros(0) <= zeros(1) / 8 => Some(UTF_16LE),
        None if zeros(0) > head.len() / 4 && zeros(1) <= zeros(0) / 8 => Some(UTF_16BE),
        None => None,
    }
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
    marked(head).unwrap_or(UTF_8).decode(head).0.into_owned()
}

/// A text file and how it is encoded.
#[derive(Debug, Clone)]
pub(crate) struct TextFile {
    path: Box<Path>,
    encoding: &'static Encoding,
    /// Whether the encoding is a guess.
    pub guessed: bool,
}

impl TextFile {
    /// A mark in the file wins over `declared`. With neither it is UTF-8 if it can be, else Windows-1252.
    pub(crate) fn open(path: &Path, declared: Option<&str>) -> Result<Self> {
        Self::open_with(path, declared, is_utf8)
    }

    /// The same without a pass over the file, for a reader that deals with stray bytes itself.
    pub(super) fn open_unchecked(path: &Path, declared: Option<&str>) -> Result<Self> {
        Self::open_with(path, declared, |_| Ok(true))
    }

    fn open_with(
        path: &Path,
        declared: Option<&str>,
        is_utf8: fn(&Path) -> std::io::Result<bool>,
    ) -> Result<Self> {
        let head = head(path)?;
        if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
            return Err(Error::input("the text is in UTF-32", "Save it as UTF-8."));
        }
        let declared = declared
            .map(|label| encoding_named(label).ok_or_else(|| unknown_encoding(label)))
            .transpose()?;
        let (encoding, guessed) = match marked(&head).or(declared) {
            Some(encoding) => (encoding, false),
            None if is_utf8(path).map_err(unreadable)? => (UTF_8, false),
            None => (WINDOWS_1252, true),
        };
        Ok(Self {
            path: path.into(),
            encoding,
            guessed,
        })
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

fn is_utf8(path: &Path) -> std::io::Result<bool> {
    let mut file = File::open(path)?;
    let mut buffer = vec![0; 1 << 17];
    let mut kept = 0;
    loop {
        let filled = kept + file.read(&mut buffer[kept..])?;
        if filled == kept {
            return Ok(kept == 0);
        }
        // A character may be cut by the end of the buffer.
        let valid = Encoding::utf8_valid_up_to(&buffer[..filled]);
        kept = filled - valid;
        if kept > 3 {
            return Ok(false);
        }
        buffer.copy_within(valid..filled, 0);
    }
}
