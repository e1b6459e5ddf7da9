//! Cuts a stream of GeoJSON into its features without parsing them, so that batches of them can
//! be parsed in parallel and the file is never in memory as a whole.
//!
//! The `geojson` crate streams on one thread, and passes over the `crs` member that older files have.

use std::io::Read;
use std::ops::Range;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::io::errors::unreadable;
use crate::io::pipeline::Stopped;

const BATCH_BYTES: usize = 1 << 20;

/// The bytes that can open or close a value.
const MATTERS: [bool; 256] = {
    let mut table = [false; 256];
    let mut bytes = b"\"\\{}[],:".as_slice();
    while let [byte, rest @ ..] = bytes {
        table[*byte as usize] = true;
        bytes = rest;
    }
    table
};

/// An error, with the offset of the byte that it is about.
pub(super) struct Fault {
    pub error: Error,
    pub offset: u64,
}

/// The text of whole features.
#[derive(Default)]
pub(super) struct Batch {
    pub text: Vec<u8>,
    /// The offset in the stream of the start of `text`.
    pub offset: u64,
    pub features: Vec<Range<usize>>,
}

pub(super) fn invalid(cause: impl Into<String>) -> Error {
    Error::input(
        cause,
        "The file is damaged or is not GeoJSON: mend it there, or export it again.",
    )
}

type Emit<'a> = &'a mut dyn FnMut(Batch) -> Result<Option<Batch>, Stopped>;

struct Splitter<'a, R> {
    reader: R,
    batch: Batch,
    position: usize,
    /// The text of each top-level `crs` member.
    crs: Vec<Vec<u8>>,
    emit: Emit<'a>,
}

/// Passes batches to `emit` until it fails, and returns the `crs` members seen.
///
/// The stream is any sequence of collections, features, geometries or arrays of these.
pub(super) fn split(reader: impl Read, emit: Emit) -> Result<Vec<Vec<u8>>, Fault> {
    let mut splitter = Splitter {
        reader,
        batch: Batch::default(),
        position: 0,
        crs: Vec::new(),
        emit,
    };
    let outcome = splitter.documents().map_err(|error| Fault {
        error,
        offset: splitter.batch.offset + splitter.position as u64,
    });
    // The features before a fault go first, since one of them may be its real cause.
    let _ = splitter.flush();
    outcome.map(|()| splitter.crs)
}

impl<R: Read> Splitter<'_, R> {
    fn documents(&mut self) -> Result<()> {
        while let Some(byte) = self.peek()? {
            match byte {
                b'{' => self.document()?,
                b'[' => self.features()?,
                b',' => self.position += 1,
                _ => return Err(self.unexpected("'{'")),
            }
            self.flush_if_full()?;
        }
        Ok(())
    }

    /// A top-level object: a collection if it has `features`, else a feature or geometry itself.
    fn document(&mut self) -> Result<()> {
        let start = self.position;
        let mut is_collection = false;
        self.list(b'}', |this| {
            let key = this.value()?;
            let is_features = &this.batch.text[key.clone()] == b"\"features\"";
            let is_crs = &this.batch.text[key] == b"\"crs\"";
            if this.peek()? != Some(b':') {
                return Err(this.unexpected("':'"));
            }
            this.position += 1;
            if is_features && this.peek()? == Some(b'[') {
                is_collection = true;
                return this.features();
            }
            let value = this.value().map(|value| &this.batch.text[value])?;
            if is_crs && this.crs.len() < 8 && !this.crs.iter().any(|seen| seen == value) {
                this.crs.push(value.into());
            }
            Ok(())
        })?;
        if !is_collection {
            self.batch.features.push(start..self.position);
        }
        Ok(())
    }

    fn features(&mut self) -> Result<()> {
        self.list(b']', |this| {
            let feature = this.value()?;
            this.batch.features.push(feature);
            this.flush_if_full()
        })
    }

    /// Reads the items between the bracket at the position and `close`.
    fn list(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.position += 1;
        while self.peek()? != Some(close) {
            item(self)?;
            match self.peek()? {
                Some(b',') => self.position += 1,
                Some(byte) if byte == close => {}
                _ => return Err(self.unexpected(&format!("',' or '{}'", char::from(close)))),
            }
        }
        self.position += 1;
        Ok(())
    }

    fn unexpected(&self, wanted: &str) -> Error {
        match self.batch.text.get(self.position) {
            Some(&byte) => invalid(format!(
                "expected {wanted} but found '{}'",
                byte.escape_ascii()
            )),
            None => invalid("the JSON ends too early"),
        }
    }

    /// The next byte that is not white space, a record separator or DOS's end of file.
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.batch.text.get(self.position).copied() {
                Some(b' ' | b'\t' | b'\n' | b'\r' | 0x1A | 0x1E) => self.position += 1,
                Some(byte) => return Ok(Some(byte)),
                None if !self.fill()? => return Ok(None),
                None => {}
            }
        }
    }

    /// Passes over one value, following only its strings and brackets.
    fn value(&mut self) -> Result<Range<usize>> {
        self.peek()?;
        let start = self.position;
        let mut at = self.position;
        let mut depth = 0;
        let mut in_string = false;
        loop {
            let text = &self.batch.text[..];
            while let Some(&byte) = text.get(at) {
                at += 1;
                if !MATTERS[usize::from(byte)] {
                    continue;
                }
                let closed = match byte {
                    b'"' => {
                        in_string = !in_string;
                        !in_string
                    }
                    b'\\' => {
                        at += 1;
                        false
                    }
                    _ if in_string => false,
                    b'{' | b'[' if depth == limits::NESTING => {
                        return Err(Error::limit(
                            format!("the JSON is nested more than {depth} levels deep"),
                            "Flatten or remove that property.",
                        ));
                    }
                    b'{' | b'[' => {
                        depth += 1;
                        false
                    }
                    b'}' | b']' if depth > 0 => {
                        depth -= 1;
                        true
                    }
                    b',' | b':' | b'}' | b']' if depth == 0 => {
                        at -= 1;
                        true
                    }
                    _ => false,
                };
                if closed && depth == 0 {
                    self.position = at;
                    return if at > start {
                        Ok(start..at)
                    } else {
                        Err(self.unexpected("a value"))
                    };
                }
            }
            if !self.fill()? {
                return Err(invalid("the JSON ends too early, inside what starts here"));
            }
        }
    }

    fn fill(&mut self) -> Result<bool> {
        if self.batch.text.len() > limits::RECORD_BYTES {
            return Err(Error::limit(
                "one feature is larger than the limit of 512 MiB",
                "Split it, or save the layer as a GeoPackage.",
            ));
        }
        Ok((&mut self.reader)
            .take(1 << 16)
            .read_to_end(&mut self.batch.text)
            .map_err(unreadable)?
            > 0)
    }

    fn flush_if_full(&mut self) -> Result<()> {
        if self.position > BATCH_BYTES {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> Result<()> {
        let rest = self.batch.text.split_off(self.position);
        let offset = self.batch.offset + self.position as u64;
        self.position = 0;
        self.batch = (self.emit)(std::mem::take(&mut self.batch))?.unwrap_or_default();
        self.batch.text.clone_from(&rest);
        self.batch.features.clear();
        self.batch.offset = offset;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    fn values() -> impl Strategy<Value = Value> {
        let leaf = r#"[a{}\[\]"\\|,:é]{0,3}|[a{\]]{0,90}"#.prop_map(Value::from);
        leaf.prop_recursive(5, 40, 5, |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..5).prop_map(Value::from),
                inner.prop_map(|value| json!({"}": value, "n": 1.5})),
            ]
        })
    }

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(300))]

        #[test]
        fn each_feature_is_cut_out_whatever_its_strings_hold(features in prop::collection::vec(values(), 0..20)) {
            let text = json!({"features": features}).to_string();
            let mut found = Vec::new();
            let outcome = super::split(text.as_bytes(), &mut |batch| {
                found.extend(batch.features.iter().map(|range| batch.text[range.clone()].to_vec()));
                Ok(None)
            });
            prop_assert!(outcome.is_ok());
            let wanted: Vec<_> = features.iter().map(|feature| feature.to_string().into_bytes()).collect();
            prop_assert_eq!(found, wanted);
        }
    }
}
