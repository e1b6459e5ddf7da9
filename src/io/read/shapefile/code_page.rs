//! The encodings in which a dBASE file may hold its text.

use std::borrow::Cow;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

use crate::io::read::text;

pub(super) enum CodePage {
    Known(&'static Encoding),
    /// The DOS pages, which `encoding_rs` lacks.
    Dos(&'static TableType),
}

impl CodePage {
    pub(super) fn named(label: &str) -> Option<Self> {
        if let Some(id) = label.to_uppercase().strip_prefix("LDID/") {
            return Self::from_driver(id.trim().parse().ok()?);
        }
        if let Some(encoding) = text::encoding_named(label) {
            return Some(Self::Known(encoding));
        }
        let page = text::page_number(label)?;
        DECODING_TABLE_CP_MAP.get(&page).map(Self::Dos)
    }

    /// From the header's language driver. 0x57, "the system's page", says nothing.
    pub(super) fn from_driver(id: u8) -> Option<Self> {
        let page = match id {
            0x01 | 0x09 | 0x0B | 0x0D | 0x0F | 0x11 | 0x15 | 0x18 | 0x19 | 0x1B => 437,
            0x02 | 0x0A | 0x0E | 0x10 | 0x12 | 0x14 | 0x16 | 0x1A | 0x1D | 0x25 | 0x37 => 850,
            0x03 | 0x58 | 0x59 => 1252,
            0x04 => 10000,
            0x08 | 0x17 | 0x66 => 865,
            0x13 | 0x7B => 932,
            0x1F | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
            0x24 => 860,
            0x1C | 0x6C => 863,
            0x67 => 861,
            0x96 => 10007,
            0x26 | 0x65 => 866,
            0x4D | 0x7A => 936,
            0x4E | 0x79 => 949,
            0x4F | 0x78 => 950,
            0x50 | 0x7C => 874,
            0x6A | 0x86 => 737,
            0x6B | 0x88 => 857,
            0x7D => 1255,
            0x7E => 1256,
            0xC8 => 1250,
            0xC9 => 1251,
            0xCA => 1254,
            0xCB => 1253,
            0xCC => 1257,
            _ => return None,
        };
        Self::named(&page.to_string())
    }

    pub(super) fn decode<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        match self {
            Self::Known(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(table) => table.decode_string_lossy(bytes).into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_usual_spelling_names_its_page() {
        for (labels, bytes, wanted) in [
            ("UTF-8,utf8,UTF 8,65001,utf-8-sig", &b"\xc3\xa9"[..], "é"),
            ("1251,ANSI 1251,CP-1251,windows_1251,win1251", b"\xe4", "д"),
            (
                "88592,8859-2,ISO 88592,ISO8859_2,latin2,28592",
                b"\xb1",
                "ą",
            ),
            ("885913,28603,ISO-8859-13", b"\xe0", "ą"),
            ("885915,28605", b"\xa4", "€"),
            ("850,OEM 850,IBM850,LDID/2", b"\x9b", "ø"),
            ("SJIS,Shift_JIS,932", b"\x82\xa0", "あ"),
            ("EUC_JP,20932", b"\xa4\xa2", "あ"),
            ("Big5,950", b"\xa4\x40", "一"),
        ] {
            for label in labels.split(',') {
                let page = CodePage::named(label).expect(label);
                assert_eq!(page.decode(bytes), wanted, "{label}");
            }
        }
        assert!(
            ["System", "OEM"]
                .iter()
                .all(|label| CodePage::named(label).is_none())
        );
    }
}
