//! XLS, as Excel 5 to 2003 wrote it. calamine gives neither its number formats nor its hidden rows, and copies a
//! shared text into every cell that has it, where a few bytes can stand for gigabytes.

use std::io::{Cursor, Read};

use cfb::CompoundFile;
use encoding_rs::WINDOWS_1252;

use super::biff::{Record, Texts};
use super::number_format::{FORMULA_ERROR, Styles, boolean};
use super::{
    Cell, Flow, Format, LineSet, Opened, Sheet, SheetError, Unseen, damaged, has_password, require_few_sheets,
    too_large,
};

const MAX_SHARED_TEXTS: usize = 1_500_000;

// The kinds of record that matter here.
const BEGIN: u16 = 0x0809;
const END: u16 = 0x000a;
const PASSWORD: u16 = 0x002f;
const CODE_PAGE: u16 = 0x0042;
const DATE_SYSTEM: u16 = 0x0022;
const NUMBER_FORMAT: u16 = 0x041e;
const STYLE: u16 = 0x00e0;
const SHEET: u16 = 0x0085;
const SHARED_TEXTS: u16 = 0x00fc;
const ROW: u16 = 0x0208;
const SHARED_TEXT: u16 = 0x00fd;
const TEXT: u16 = 0x0204;
const RICH_TEXT: u16 = 0x00d6;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027e;
const SHORT_NUMBERS: u16 = 0x00bd;
const BOOLEAN_OR_ERROR: u16 = 0x0205;
const FORMULA: u16 = 0x0006;
const FORMULA_TEXT: u16 = 0x0207;

const EXCEL_95: u16 = 0x0500;

struct OldExcel {
    stream: Vec<u8>,
    texts: Texts,
    shared_texts: Vec<String>,
    styles: Styles,
    /// Where each sheet starts in the stream.
    offsets: Vec<usize>,
}

enum Value {
    Shared(u32),
    Text(Box<str>),
    Number(f64),
    Boolean(bool),
    Error(u8),
}

struct Stored {
    row: u16,
    column: u16,
    style: u16,
    value: Value,
}

pub(super) fn open(bytes: &[u8]) -> Result<Opened<'_>, SheetError> {
    let stream = workbook_stream(bytes)?;
    let mut record = Record::first(&stream)?;
    if record.kind != BEGIN {
        return Err(SheetError::save_as("an Excel file from before 1993"));
    }
    let mut texts = if record.u16()? == EXCEL_95 { Texts::CodePage(WINDOWS_1252) } else { Texts::Unicode };
    let (mut shared_texts, mut styles, mut offsets, mut listed) =
        (Vec::new(), Styles::default(), Vec::new(), Vec::new());
    while record.kind != END {
        record = record.next()?;
        match (record.kind, texts) {
            (PASSWORD, _) => return Err(has_password()),
            (CODE_PAGE, Texts::CodePage(_)) => {
                let encoding = codepage::to_encoding(record.u16()?);
                let unknown = || SheetError::save_as("an Excel 95 file in a rare encoding");
                texts = Texts::CodePage(encoding.ok_or_else(unknown)?);
            }
            (DATE_SYSTEM, _) => styles.counts_from_1904 = record.u16()? == 1,
            (NUMBER_FORMAT, _) => {
                let id = record.u16()?;
                let length = if let Texts::Unicode = texts { record.u16()? } else { record.u8()?.into() };
                styles.define(id.into(), &record.text(length, texts)?)?;
            }
            (STYLE, _) => {
                record.skip(2)?;
                styles.add(record.u16()?.into())?;
            }
            (SHEET, _) => {
                let (offset, [state, kind, length]) = (record.u32()?, record.bytes()?);
                // The other kinds are charts and macros.
                if kind == 0 {
                    listed.push(Sheet { name: record.text(length.into(), texts)?, is_hidden: state & 3 != 0 });
                    offsets.push(offset as usize);
                    require_few_sheets(offsets.len())?;
                }
            }
            (SHARED_TEXTS, _) => {
                record.skip(8)?;
                while record.has_more() {
                    let length = record.u16()?;
                    shared_texts.push(record.text(length, texts)?);
                    if shared_texts.len() > MAX_SHARED_TEXTS {
                        return Err(too_large("1,500,000 different texts"));
                    }
                }
            }
            _ => {}
        }
    }
    Ok((Box::new(OldExcel { stream, texts, shared_texts, styles, offsets }), listed))
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, SheetError> {
    let unopened = |error| damaged(format_args!("it starts like an old Excel file, but: {error}"));
    let mut file = CompoundFile::open(Cursor::new(bytes)).map_err(unopened)?;
    // Excel wraps an XLSX file with a password in the old container.
    if file.is_stream("EncryptedPackage") {
        return Err(has_password());
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name));
    let name = name.ok_or_else(|| SheetError::save_as("an Office file, but not a workbook"))?;
    // Nothing in it is packed, so a stream longer than the file would be going in circles.
    let (source, mut stream) = (file.open_stream(name).map_err(damaged)?, Vec::new());
    source.take(bytes.len() as u64).read_to_end(&mut stream).map_err(damaged)?;
    Ok(stream)
}

impl OldExcel {
    /// Visits a sheet's own records, without those of the charts on it.
    fn records(
        &self,
        sheet: usize,
        mut visit: impl FnMut(&mut Record) -> Result<(), SheetError>,
    ) -> Result<(), SheetError> {
        let mut record = Record::first(self.stream.get(self.offsets[sheet]..).unwrap_or_default())?;
        if record.kind != BEGIN {
            return Err(damaged("a sheet is not where its list says"));
        }
        let mut depth = 1;
        while depth > 0 {
            record = record.next()?;
            match record.kind {
                BEGIN => depth += 1,
                END => depth -= 1,
                _ if depth == 1 => visit(&mut record)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn store(&self, record: &mut Record, cells: &mut Vec<Stored>) -> Result<(), SheetError> {
        let text = |record: &mut Record| {
            let length = record.u16()?;
            Ok::<_, SheetError>(Value::Text(record.text(length, self.texts)?.into()))
        };
        let kind = record.kind;
        match (kind, cells.last_mut()) {
            (FORMULA_TEXT, Some(formula)) => return text(record).map(|text| formula.value = text),
            (
                SHARED_TEXT | TEXT | RICH_TEXT | NUMBER | SHORT_NUMBER | SHORT_NUMBERS | BOOLEAN_OR_ERROR | FORMULA,
                _,
            ) => {}
            _ => return Ok(()),
        }
        let (row, first_column) = (record.u16()?, record.u16()?);
        let count = if kind == SHORT_NUMBERS { record.bytes_left() / 6 } else { 1 };
        for column in (first_column..=u16::MAX).take(count) {
            let style = record.u16()?;
            let value = match kind {
                SHARED_TEXT => Value::Shared(record.u32()?),
                TEXT | RICH_TEXT => text(record)?,
                NUMBER => Value::Number(f64::from_le_bytes(record.bytes()?)),
                SHORT_NUMBER | SHORT_NUMBERS => Value::Number(short_number(record.u32()?)),
                BOOLEAN_OR_ERROR => match record.bytes()? {
                    [value, 0] => Value::Boolean(value != 0),
                    [code, _] => Value::Error(code),
                },
                _ => match record.bytes::<8>()? {
                    [1, _, value, .., 0xff, 0xff] => Value::Boolean(value != 0),
                    [2, _, code, .., 0xff, 0xff] => Value::Error(code),
                    // Unless it is empty, a record with the text follows.
                    [.., 0xff, 0xff] => Value::Text("".into()),
                    number => Value::Number(f64::from_le_bytes(number)),
                },
            };
            cells.push(Stored { row, column, style, value });
        }
        Ok(())
    }
}

impl Format for OldExcel {
    fn cells<'a>(&'a mut self, sheet: usize, visit: &mut dyn FnMut(usize, Cell<'a>) -> Flow) -> Result<(), SheetError> {
        let (this, mut cells): (&'a Self, _) = (self, Vec::new());
        this.records(sheet, |record| this.store(record, &mut cells))?;
        // Programs other than Excel write cells in any order.
        cells.sort_unstable_by_key(|cell| (cell.row, cell.column));
        for Stored { row, column, style, value } in cells {
            let (text, fault) = match value {
                Value::Shared(index) => {
                    let text = this.shared_texts.get(index as usize).ok_or_else(|| damaged("a text is missing"))?;
                    this.styles.text(style.into(), text.into())
                }
                Value::Text(text) => this.styles.text(style.into(), text.into_string().into()),
                Value::Number(number) => this.styles.number(style.into(), number),
                Value::Boolean(value) => boolean(value),
                Value::Error(code) => (error_value(code).into(), Some(FORMULA_ERROR)),
            };
            if visit(usize::from(row) + 1, Cell { column: column.into(), text, fault })?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn unseen(&mut self, sheet: usize, _: usize) -> Result<Unseen, SheetError> {
        const NO_HEIGHT: u8 = 0x20;
        let (mut lines, mut hidden) = (Vec::new(), LineSet::default());
        self.records(sheet, |record| {
            if record.kind == ROW {
                let (row, [.., flags]) = (record.u16()?, record.bytes::<11>()?);
                lines.extend((flags & NO_HEIGHT != 0).then_some(usize::from(row) + 1));
            }
            Ok(())
        })?;
        lines.sort_unstable();
        lines.into_iter().for_each(|line| hidden.add(line..line + 1));
        Ok(Unseen { hidden, ..Unseen::default() })
    }
}

/// Thirty bits of an integer or of a float's start, and a flag for hundredths.
fn short_number(bits: u32) -> f64 {
    let number =
        if bits & 2 == 0 { f64::from_bits(u64::from(bits & !3) << 32) } else { f64::from(bits.cast_signed() >> 2) };
    if bits & 1 == 0 { number } else { number / 100.0 }
}

fn error_value(code: u8) -> &'static str {
    match code {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0f => "#VALUE!",
        0x17 => "#REF!",
        0x1d => "#NAME?",
        0x24 => "#NUM!",
        _ => "#N/A",
    }
}
