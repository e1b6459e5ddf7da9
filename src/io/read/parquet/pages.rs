//! Refuses a page that claims more values than it can hold, before memory is taken for them.

use std::fs::File;

use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::serialized_reader::SerializedPageReader;

pub(super) struct CheckedPages {
    pub pages: SerializedPageReader<File>,
    /// The entries that the footer gives for all of them together.
    pub entries: i64,
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.pages.get_next_page()?;
        let is_possible = match &page {
            // A dictionary is stored plainly, with a bit for each value at the least.
            Some(Page::DictionaryPage {
                buf, num_values, ..
            }) => *num_values as usize <= 8 * buf.len(),
            Some(data) => i64::from(data.num_values()) <= self.entries,
            None => true,
        };
        if is_possible {
            Ok(page)
        } else {
            Err(ParquetError::General(
                "a page claims too many values".into(),
            ))
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.pages.at_record_boundary()
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
