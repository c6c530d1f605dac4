//! Markdown tables that also line up in a terminal.

use std::fmt;

/// A table of `N` columns under a heading. With no rows it prints nothing.
#[derive(Debug)]
pub(super) struct Table<const N: usize> {
    title: &'static str,
    legend: &'static str,
    columns: [&'static str; N],
    rows: Vec<[String; N]>,
}

impl<const N: usize> Table<N> {
    pub(super) fn new(
        title: &'static str,
        legend: &'static str,
        columns: [&'static str; N],
    ) -> Self {
        Self { title, legend, columns, rows: Vec::new() }
    }

    pub(super) fn push(&mut self, row: [String; N]) {
        self.rows.push(row);
    }
}

impl<const N: usize> fmt::Display for Table<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.rows.is_empty() {
            return Ok(());
        }
        let widths: [usize; N] = std::array::from_fn(|column| {
            let cells = self.rows.iter().map(|row| row[column].chars().count());
            cells.fold(self.columns[column].chars().count(), usize::max)
        });
        let head = [self.columns.map(str::to_owned), widths.map(|width| "-".repeat(width))];
        writeln!(f, "## {}\n\n{}\n", self.title, self.legend)?;
        for row in head.iter().chain(&self.rows) {
            for (cell, width) in row.iter().zip(widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        writeln!(f)
    }
}
