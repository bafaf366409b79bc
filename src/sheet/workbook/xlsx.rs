//! XLSX. calamine reads the values; the number formats and hidden rows, which it does not give, are read here.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::deadline::Deadline;
use super::number_format::{DATE, FORMULA_ERROR, Styles, boolean};
use super::package::Package;
use super::xml::{Node, walk};
use super::{Cell, Flow, Format, GO_ON, Opened, STOP, Sheet, SheetError, Unseen, damaged};
use crate::sheet::cell::column_number;

struct Excel<'a> {
    package: Package<'a>,
    values: Xlsx<Cursor<Vec<u8>>>,
    styles: Styles,
    /// Each sheet's name, and the path of its part.
    sheets: Vec<(String, String)>,
    deadline: Deadline,
}

pub(super) fn open(mut package: Package<'_>, deadline: Deadline) -> Result<Opened<'_>, SheetError> {
    let values = Xlsx::new(Cursor::new(package.vetted_copy()?)).map_err(damaged)?;
    let index = linked(&links(&mut package, "", deadline)?, "/officeDocument").unwrap_or_default();
    let links = links(&mut package, &index, deadline)?;
    let mut paths = HashMap::new();
    walk(package.part(&index)?, deadline, |node, _| {
        if let Node::Open("sheet", tag) = node
            && let Some(link) = tag.all("id").find_map(|id| links.get(&id))
        {
            paths.entry(tag.get("name").unwrap_or_default()).or_insert_with(|| link.path.clone());
        }
        GO_ON
    })?;
    let styles_path = linked(&links, "/styles").unwrap_or_else(|| "xl/styles.xml".into());
    let mut styles = read_styles(&mut package, &styles_path, deadline)?;
    styles.counts_from_1904 = values.has_1904_epoch();

    let grids = values.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let listed: Vec<Sheet> = grids
        .map(|sheet| Sheet { name: sheet.name.clone(), is_hidden: sheet.visible != SheetVisible::Visible })
        .collect();
    let path = |sheet: &Sheet| (sheet.name.clone(), paths.get(&sheet.name).cloned().unwrap_or_default());
    let sheets = listed.iter().map(path).collect();
    Ok((Box::new(Excel { package, values, styles, sheets, deadline }), listed))
}

struct Link {
    kind: String,
    path: String,
}

/// The parts that a part refers to, by id. The package itself has the empty path.
fn links(package: &mut Package, path: &str, deadline: Deadline) -> Result<HashMap<String, Link>, SheetError> {
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let mut links = HashMap::new();
    walk(package.part(&format!("{folder}_rels/{name}.rels"))?, deadline, |node, _| {
        if let Node::Open("Relationship", tag) = node {
            let [id, kind, target] = ["Id", "Type", "Target"].map(|name| tag.get(name).unwrap_or_default());
            let path = if target.starts_with('/') { target } else { format!("{folder}{target}") };
            links.insert(id, Link { kind, path });
        }
        GO_ON
    })?;
    Ok(links)
}

fn linked(links: &HashMap<String, Link>, kind: &str) -> Option<String> {
    links.values().filter(|link| link.kind.ends_with(kind)).map(|link| link.path.clone()).min()
}

fn read_styles(package: &mut Package, path: &str, deadline: Deadline) -> Result<Styles, SheetError> {
    // Named and conditional styles have the same elements, under other parents.
    let (mut styles, mut parent) = (Styles::default(), String::new());
    walk(package.part(path)?, deadline, |node, depth| {
        match node {
            Node::Open(name, _) if depth == 2 => parent = name.into(),
            Node::Open("numFmt", tag) if parent == "numFmts" => {
                styles.define(tag.number("numFmtId")?.unwrap_or(0), &tag.get("formatCode").unwrap_or_default())?;
            }
            Node::Open("xf", tag) if parent == "cellXfs" => styles.add(tag.number("numFmtId")?.unwrap_or(0))?,
            _ => {}
        }
        GO_ON
    })?;
    Ok(styles)
}

impl Format for Excel<'_> {
    fn cells<'a>(&'a mut self, sheet: usize, visit: &mut dyn FnMut(usize, Cell<'a>) -> Flow) -> Result<(), SheetError> {
        let styles = &self.styles;
        let mut reader = self.values.worksheet_cells_reader(&self.sheets[sheet].0).map_err(damaged)?;
        while let Some((found, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let (row, column) = found.get_position();
            let (text, fault) = match found.get_value() {
                DataRef::Empty => ("".into(), None),
                DataRef::SharedString(text) => styles.text(style, (*text).into()),
                DataRef::String(text) => styles.text(style, text.clone().into()),
                DataRef::Bool(value) => boolean(*value),
                DataRef::Int(number) => styles.number(style, *number as f64),
                DataRef::Float(number) => styles.number(style, *number),
                DataRef::DateTime(date) => styles.date(date.as_f64()),
                DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone().into(), Some(DATE)),
                DataRef::Error(error) => (error.to_string().into(), Some(FORMULA_ERROR)),
            };
            if visit(row as usize + 1, Cell { column: column as usize, text, fault })?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn unseen(&mut self, sheet: usize, user_column: usize) -> Result<Unseen, SheetError> {
        let (mut unseen, mut line, mut next_column) = (Unseen::default(), 0, 0);
        // Of the cell that is open.
        let (mut needs_result, mut has_formula, mut is_in_value) = (false, false, false);
        walk(self.package.part(&self.sheets[sheet].1)?, self.deadline, |node, _| {
            match node {
                Node::Open("row", tag) => {
                    (line, next_column) = (tag.number("r")?.unwrap_or(line + 1), 0);
                    let is_flat = tag.get("ht").is_some_and(|height| height.parse() == Ok(0.0));
                    if is_flat || matches!(tag.get("hidden").as_deref(), Some("1" | "true")) {
                        unseen.hidden.add(line..line + 1);
                    }
                }
                Node::Open("c", tag) => {
                    let named = tag.get("r").and_then(|place| column_number(place.trim_end_matches(char::is_numeric)));
                    let column = named.unwrap_or(next_column);
                    // A result that is text may be empty.
                    needs_result = column == user_column && tag.get("t").as_deref() != Some("str");
                    (next_column, has_formula) = (column + 1, false);
                }
                Node::Open(name, _) => (has_formula, is_in_value) = (has_formula || name == "f", name != "f"),
                Node::Text(_) if is_in_value => needs_result = false,
                Node::Close("c") if needs_result && has_formula => unseen.uncalculated.add(line..line + 1),
                Node::Close("sheetData") => return STOP,
                Node::Close(_) => is_in_value = false,
                Node::Text(_) => {}
            }
            GO_ON
        })?;
        Ok(unseen)
    }
}
