//! A sheet's rows under a header. A reader takes the columns that it understands, and whatever
//! else the table holds is reported from here, so no reader can forget to.

use super::cell::{Cell, Row, column_name};
use super::sheet::Sheet;
use crate::formats::Diagnostic;
use crate::formats::account::{Account, Finding, quoted};
use crate::formats::number::DecimalMarks;
use crate::model::text::counted;

/// What a reader is to do with a row under the header.
pub enum RowRole {
    Data,
    PassedOver,
    Faulty(Diagnostic),
}

pub struct Table<'a> {
    pub sheet: &'a Sheet<'a>,
    /// Line 0 and without cells, where the table has no header.
    pub header: Row<'a>,
    account: &'a mut Account,
    scope: String,
    /// By column: whether it is taken, or has been reported.
    is_settled: Vec<bool>,
    comments: usize,
    repeated_headers: usize,
    marks: DecimalMarks,
}

impl<'a> Table<'a> {
    pub fn new(sheet: &'a Sheet<'a>, header: Row<'a>, account: &'a mut Account) -> Self {
        sheet.is_read.set(true);
        if let Some(name) = sheet.name() {
            account.explain("sheet", name);
        }
        account.explain("header", format!("row {}", header.line));
        let above = sheet.titles(&header).count();
        if above > 0 {
            account.explain(
                "passed over",
                format!("{} above the header", counted(above, "row")),
            );
        }
        Self {
            sheet,
            header,
            account,
            scope: sheet.scope(),
            is_settled: Vec::new(),
            comments: 0,
            repeated_headers: 0,
            marks: DecimalMarks::default(),
        }
    }

    /// Every row under the header. Each must be shown to `role_of`.
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let header_line = self.header.line;
        self.sheet
            .rows()
            .skip_while(move |row| row.line <= header_line)
    }

    /// Whether it was settled before.
    fn settle(&mut self, column: usize) -> bool {
        if self.is_settled.len() <= column {
            self.is_settled.resize(column + 1, false);
        }
        std::mem::replace(&mut self.is_settled[column], true)
    }

    fn column_label(&self, column: usize) -> String {
        match self.header.text(column) {
            "" => column_name(column),
            heading => quoted(heading),
        }
    }

    /// Marks a column as read. Its `meaning` is for `check --explain`.
    pub fn take(&mut self, column: usize, meaning: Option<&str>) {
        self.settle(column);
        if let Some(meaning) = meaning {
            let text = format!("{} is {meaning}", self.column_label(column));
            self.explain(&format!("column {}", column_name(column)), text);
        }
        if self.sheet.hides_column(column) {
            self.account.add(
                Finding::HiddenColumn,
                &self.scope,
                self.column_label(column),
                || None,
            );
        }
    }

    pub fn explain(&mut self, topic: &str, text: String) {
        self.account.explain(topic, text);
    }

    pub fn report_row(&mut self, finding: Finding, name: String, row: &Row, column: usize) {
        self.account.add(finding, &self.scope, name, || {
            Some(self.sheet.place(row, column))
        });
    }

    /// `looks_like_data` is asked only of a row that begins with #.
    pub fn role_of(&mut self, row: &Row, looks_like_data: impl FnOnce() -> bool) -> RowRole {
        if row.begins_with_hash {
            if !row.is_plain_comment() && looks_like_data() {
                self.report_row(Finding::HashRow, row.line.to_string(), row, 0);
            } else {
                self.comments += 1;
            }
            return RowRole::PassedOver;
        }
        let width = self.header.width();
        // Files that were joined end to end repeat their header.
        if row.width() == width
            && (0..width).all(|column| row.text(column) == self.header.text(column))
        {
            self.repeated_headers += 1;
            return RowRole::PassedOver;
        }
        if row.is_hidden {
            self.report_row(Finding::HiddenRow, row.line.to_string(), row, 0);
        }
        for (column, cell) in row.filled() {
            if cell.text.starts_with('#')
                && column >= width
                && self.is_settled.get(column) != Some(&true)
            {
                break;
            } else if !self.header.text(column).is_empty() {
                continue;
            } else if column >= width && self.header.line > 0 {
                return RowRole::Faulty(self.sheet.locate(Self::no_heading(cell), row, column));
            } else if !self.settle(column) {
                self.report_row(Finding::UnheadedColumn, column_name(column), row, column);
            }
        }
        RowRole::Data
    }

    pub fn no_heading(cell: &Cell) -> Diagnostic {
        Diagnostic::new(
            format!("\"{}\" stands under no heading", cell.text),
            "give its column a heading; a value with a comma in it, such as 1,000, needs quotes",
        )
    }

    /// Notes how an amount is written, since one cell's 12,5 puts another's 1.200 in doubt.
    pub fn observe_amount(&mut self, row: &Row, column: usize) {
        if let Some(cell) = row
            .cells
            .get(column)
            .filter(|cell| cell.kind == super::cell::Kind::Text)
        {
            self.marks
                .observe(&cell.text, |doubt| self.sheet.locate(doubt, row, column));
        }
    }

    /// Reports the columns that were not taken, and gives any doubt about the decimal mark.
    pub fn finish(self, suggest: impl Fn(&str) -> Option<String>) -> Option<Diagnostic> {
        for (column, cell) in self.header.filled() {
            if self.is_settled.get(column) != Some(&true) {
                let place = || Some(self.sheet.place(&self.header, column));
                self.account.add(
                    Finding::UnreadColumn,
                    &self.scope,
                    quoted(&cell.text),
                    place,
                );
                if let Some(remedy) = suggest(&cell.text) {
                    self.account.suggest(Finding::UnreadColumn, remedy);
                }
            }
        }
        for (count, what) in [
            (self.comments, "comment"),
            (self.repeated_headers, "repeated header"),
        ] {
            if count > 0 {
                self.account.explain("passed over", counted(count, what));
            }
        }
        self.marks.doubt()
    }
}
