//! The attribute table of a Shapefile: a dBASE file.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::code_page::CodePage;
use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::io::dates::temporal;
use crate::io::errors::{damaged, unreadable};
use crate::io::feature::{Field, FieldKind, Names, Value};
use crate::io::read::text;

/// The first byte of a row that was deleted.
const DELETED: u8 = b'*';
/// More than the longest row, whose size has 16 bits.
const BUFFER_BYTES: usize = 1 << 17;

pub(super) struct Dbf {
    pub path: PathBuf,
    columns: Vec<(Field, Range<usize>)>,
    code_page: CodePage,
    /// Why its text may be misread.
    pub doubt: Option<Warning>,
    header_size: u64,
    row_size: usize,
    count: u64,
    fields: OnceLock<Vec<Field>>,
}

impl Dbf {
    /// The user's `encoding` wins over the `.cpg` file's, and that over the header's.
    pub(super) fn open(path: &Path, encoding: Option<&str>, cpg: Option<&str>) -> Result<Self> {
        let broken = |cause: &str| damaged(cause).at("its .dbf");
        let mut file = File::open(path).map_err(unreadable)?;
        let mut start = [0; 32];
        file.read_exact(&mut start)
            .map_err(|_| broken("the header is cut short"))?;
        let number = |range: Range<usize>| {
            start[range]
                .iter()
                .rev()
                .fold(0, |number, &byte| number << 8 | u64::from(byte))
        };
        let count = number(4..8);
        let header_size = number(8..10);
        let row_size = number(10..12);
        let size = file.metadata().map_err(unreadable)?.len();
        if header_size < 32 || row_size == 0 || header_size + count * row_size > size {
            return Err(broken(&format!(
                "the header claims {count} rows of {row_size} bytes, but the file has {size} bytes"
            )));
        }
        let mut descriptors = vec![0; header_size as usize - 32];
        file.read_exact(&mut descriptors).map_err(unreadable)?;
        let declared = match encoding {
            Some(label) => {
                Some(CodePage::named(label).ok_or_else(|| text::unknown_encoding(label))?)
            }
            None => cpg
                .and_then(CodePage::named)
                .or_else(|| CodePage::from_driver(start[29])),
        };
        let unknown = cpg.filter(|name| {
            encoding.is_none() && !name.is_empty() && CodePage::named(name).is_none()
        });
        let mut doubt = unknown.map(|name| {
            let message = format!("Its .cpg names the unknown encoding '{name:.40}', and was ignored. If letters look wrong, name the encoding with `encoding`.");
            Warning::new(WarningCode::AssumedEncoding, message)
        });
        let code_page = match declared {
            Some(page) => page,
            None => {
                // Only the first 11 bytes of a field's description are text.
                let names: Vec<u8> = descriptors
                    .chunks_exact(32)
                    .flat_map(|field| &field[..11])
                    .copied()
                    .collect();
                let guessed = text::guess(names.chain(file)).map_err(unreadable)?;
                doubt = doubt
                    .or((guessed != encoding_rs::UTF_8)
                        .then(|| text::assumed_encoding(guessed.name())));
                CodePage::Known(guessed)
            }
        };
        let mut columns = Vec::new();
        let mut names = Names::default();
        let mut offset = 1;
        for descriptor in descriptors
            .chunks_exact(32)
            .take_while(|descriptor| descriptor[0] != b'\r')
        {
            let name = code_page.decode(
                descriptor[..11]
                    .split(|&byte| byte == 0)
                    .next()
                    .unwrap_or_default(),
            );
            let width = usize::from(descriptor[16]);
            let decimals = descriptor[17];
            let kind = match descriptor[11] {
                b'N' if decimals == 0 && width < 10 => FieldKind::Int32,
                b'N' if decimals == 0 && width <= 20 => FieldKind::Int64,
                b'N' | b'F' => FieldKind::Real,
                b'L' => FieldKind::Bool,
                b'D' => FieldKind::Date,
                _ => FieldKind::Text,
            };
            let mut field = Field::new(names.claim(name.trim()), kind).with_width(Some(width));
            if kind == FieldKind::Bool {
                field.width = Some(width);
            }
            columns.push((field, offset..offset + width));
            offset += width;
        }
        if offset as u64 > row_size {
            return Err(broken("the fields are wider than a row"));
        }
        Ok(Self {
            path: path.into(),
            columns,
            code_page,
            doubt,
            header_size,
            row_size: row_size as usize,
            count,
            fields: OnceLock::new(),
        })
    }

    /// The fields, with each number field widened to a type that holds all its values.
    pub(super) fn fields(&self) -> Result<&[Field]> {
        if let Some(fields) = self.fields.get() {
            return Ok(fields);
        }
        let mut fields: Vec<Field> = self
            .columns
            .iter()
            .map(|(field, _)| field.clone())
            .collect();
        let mut contents = vec![Numbers::default(); fields.len()];
        let mut rows = self.rows()?;
        while rows.advance()? {
            for ((field, range), numbers) in self.columns.iter().zip(&mut contents) {
                if field.kind.is_number() && !rows.is_deleted() {
                    numbers.see(before_nul(&rows.row[range.clone()]).trim_ascii());
                }
            }
        }
        for (field, numbers) in fields.iter_mut().zip(contents) {
            field.kind = numbers.kind(field.kind);
        }
        Ok(self.fields.get_or_init(|| fields))
    }

    fn open_at(&self, row: u64) -> Result<File> {
        let mut file = File::open(&self.path).map_err(unreadable)?;
        let start = self.header_size + row * self.row_size as u64;
        file.seek(SeekFrom::Start(start)).map_err(unreadable)?;
        Ok(file)
    }

    pub(super) fn rows(&self) -> Result<Rows<'_>> {
        Ok(Rows {
            dbf: self,
            file: BufReader::with_capacity(BUFFER_BYTES, self.open_at(0)?),
            row: vec![0; self.row_size],
            left: self.count,
        })
    }
}

pub(super) struct Rows<'a> {
    dbf: &'a Dbf,
    file: BufReader<File>,
    row: Vec<u8>,
    left: u64,
}

impl Rows<'_> {
    /// Moves to the next row, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        let Some(left) = self.left.checked_sub(1) else {
            return Ok(false);
        };
        self.left = left;
        self.file
            .read_exact(&mut self.row)
            .map(|()| true)
            .map_err(unreadable)
    }

    pub(super) fn is_deleted(&self) -> bool {
        self.row[0] == DELETED
    }

    /// Fills in the row's values, and says whether some letter was not of the encoding.
    pub(super) fn values(&self, fields: &[Field], values: &mut Vec<Value>) -> bool {
        let mut has_lost_letters = false;
        values.resize(self.dbf.columns.len(), Value::Null);
        for (((declared, range), field), value) in self.dbf.columns.iter().zip(fields).zip(values) {
            let mut cell = before_nul(&self.row[range.clone()]);
            while let [rest @ .., b' '] = cell {
                cell = rest;
            }
            if declared.kind.is_number() {
                cell = cell.trim_ascii();
            }
            let text = self.dbf.code_page.decode(cell);
            // Writers crop text to the width of the field, even in the middle of a character.
            let text = text.trim_end_matches(char::REPLACEMENT_CHARACTER);
            has_lost_letters |= text.contains(char::REPLACEMENT_CHARACTER);
            match field.kind {
                _ if text.is_empty() => *value = Value::Null,
                FieldKind::Text => value.set_text(text),
                kind => *value = typed(text.trim(), kind),
            }
        }
        has_lost_letters
    }
}

/// A cell that is not what its field declares stays as text.
fn typed(text: &str, kind: FieldKind) -> Value {
    let parsed = match kind {
        _ if text.bytes().all(|byte| byte == b'*' || byte == b'?') => Some(Value::Null),
        FieldKind::Bool => ["F", "f", "N", "n", "0", "T", "t", "Y", "y", "1"]
            .iter()
            .position(|mark| *mark == text)
            .map(|at| Value::Bool(at >= 5)),
        FieldKind::Date if text.trim_matches('0').is_empty() => Some(Value::Null),
        FieldKind::Date if text.len() == 8 && text.is_ascii() => {
            Some(format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]))
                .filter(|date| temporal(date).is_some())
                .map(Value::Text)
        }
        FieldKind::Date => None,
        _ if kind.is_integer() && !text.contains(['.', ',', 'e', 'E']) => {
            text.parse().ok().map(Value::Int)
        }
        _ => text.replace(',', ".").parse().ok().map(Value::number),
    };
    parsed.unwrap_or_else(|| Value::Text(text.into()))
}

/// Whatever follows a NUL is left over from earlier text.
fn before_nul(cell: &[u8]) -> &[u8] {
    cell.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// What the cells of a number field turned out to hold.
#[derive(Clone, Copy, Default)]
struct Numbers {
    fractions: bool,
    beyond_doubles: bool,
    beyond_integers: bool,
}

impl Numbers {
    fn see(&mut self, cell: &[u8]) {
        /// A double holds every whole number of this many digits.
        const SAFE_DIGITS: usize = 15;
        let digits = cell.strip_prefix(b"-").unwrap_or(cell);
        if !digits.iter().all(u8::is_ascii_digit) {
            let number = String::from_utf8_lossy(cell)
                .replace(',', ".")
                .parse::<f64>();
            self.fractions |=
                number.is_ok_and(|number| number.fract() != 0.0 || number.abs() > 1e9);
        } else if digits.len() > SAFE_DIGITS {
            let text = String::from_utf8_lossy(cell);
            self.beyond_doubles |= text
                .parse::<f64>()
                .is_ok_and(|number| format!("{number:.0}") != text);
            self.beyond_integers |= text.parse::<i64>().is_err();
        }
    }

    fn kind(self, declared: FieldKind) -> FieldKind {
        match (self.fractions || self.beyond_integers, self.beyond_doubles) {
            (true, true) => FieldKind::Text,
            (true, false) => FieldKind::Real,
            (false, true) => FieldKind::Int64,
            (false, false) => declared,
        }
    }
}
