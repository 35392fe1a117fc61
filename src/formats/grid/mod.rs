//! One typed grid for delimited text and workbooks. A cell keeps what it is and where it is.
//!
//! Every grid is within the `Budget` once it exists, so its readers need no limits of their own.
//! They take sheets and columns through `Table`, which reports whatever they leave.

mod amount;
mod cell;
mod delimited;
mod display_format;
mod ods;
mod package;
mod sheet;
mod stored;
mod table;
mod workbook;
mod xls;
mod xlsx;

pub use amount::{StatedUnit, unit_of};
pub use cell::{Cell, Kind, Row};
pub use delimited::Separator;
pub use package::Package;
pub use sheet::{Grid, MOST_TITLE_ROWS, Sheet};
pub use table::{RowRole, Table};
pub use workbook::{is_reading, is_workbook};
