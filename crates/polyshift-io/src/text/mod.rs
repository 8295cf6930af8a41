//! Text files: Matrix Market, edge lists, adjacency matrices and tables.
//!
//! Bytes become text in [`mod@decode`], and text becomes cells in [`records`]. [`dialect`] finds
//! the delimiter and [`layout`] finds where the table starts. The readers build on those.

mod adjacency;
mod angle;
mod attributes;
mod decode;
mod dialect;
mod edge_columns;
mod edge_ids;
mod edge_list;
pub(crate) mod graph;
mod layout;
pub(crate) mod matrix_market;
mod number;
mod records;
pub(crate) mod table;
mod table_arrangement;
mod table_columns;
mod table_header;
mod table_kinds;
mod table_rows;

pub(crate) use decode::decode;
pub(crate) use records::is_formula;

use crate::options::{ReadOptions, Role};

/// Decoded text, and how it is to be read.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    text: &'a str,
    options: &'a ReadOptions,
    role: Role,
}

impl<'a> Text<'a> {
    pub(crate) fn new(text: &'a str, options: &'a ReadOptions, role: Role) -> Self {
        Self { text, options, role }
    }

    fn flag(self, option: &str) -> String {
        self.role.flag(option)
    }
}
