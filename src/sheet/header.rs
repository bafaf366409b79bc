//! Recognising the header row.

use unicode_normalization::UnicodeNormalization;

use super::SheetError;
use super::cell::{Cell, column_name};

/// No heading is longer, so longer cells are not worth normalizing.
const MAX_HEADING_BYTES: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Heading {
    Email,
    UserId,
    /// An email or an id, row by row.
    User,
    Role,
}

impl Heading {
    pub fn of(cell: &Cell) -> Option<Self> {
        if cell.text.len() > MAX_HEADING_BYTES || cell.text.contains('@') {
            return None;
        }
        let key: String = cell.text.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        match key.trim_end_matches("required").trim_end_matches("optional") {
            "email" | "emails" | "mail" | "emailaddress" | "mailaddress" | "emailid" | "useremail"
            | "useremailaddress" | "workemail" | "primaryemail" | "emailadresse" | "adresseemail" | "courriel"
            | "correo" | "correoelectronico" => Some(Self::Email),
            "userid" | "useridentifier" => Some(Self::UserId),
            "user" | "username" | "login" | "emailoruserid" | "emailorid" | "userprincipalname" => Some(Self::User),
            "role" | "roles" | "rolename" | "userrole" | "newrole" | "newrolename" | "assignedrole" | "rolle"
            | "rol" => Some(Self::Role),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Email => "email",
            Self::UserId => "user id",
            Self::User => "user",
            Self::Role => "role",
        }
    }
}

pub(super) struct Header {
    pub line: usize,
    /// The columns to read: the role, and at least one that names the user.
    pub columns: Vec<(Heading, usize)>,
}

impl Header {
    /// `None` for a row that is no header, such as a title.
    pub fn parse(line: usize, cells: &[Cell]) -> Result<Option<Self>, SheetError> {
        let mut found: Vec<(Heading, &Cell)> =
            cells.iter().filter_map(|cell| Some((Heading::of(cell)?, cell))).collect();
        let roles = found.iter().filter(|(heading, _)| *heading == Heading::Role).count();
        if roles == 0 || roles == found.len() {
            return Ok(None);
        }
        // Beside an email column, "User" holds people's names.
        if found.iter().any(|(heading, _)| *heading == Heading::Email) {
            found.retain(|(heading, _)| *heading != Heading::User);
        }
        for (index, (heading, second)) in found.iter().enumerate() {
            if let Some((_, first)) = found[..index].iter().find(|(other, _)| other == heading) {
                let [first, second] =
                    [first, second].map(|cell| format!("{} (\"{}\")", column_name(cell.column), cell.text.trim()));
                return Err(SheetError::Unreadable(format!(
                    "Line {line}: columns {first} and {second} could both be the {}. Rename or remove one.",
                    heading.name()
                )));
            }
        }
        Ok(Some(Self { line, columns: found.into_iter().map(|(heading, cell)| (heading, cell.column)).collect() }))
    }

    pub fn column(&self, wanted: Heading) -> Option<usize> {
        self.columns.iter().find(|(heading, _)| *heading == wanted).map(|(_, column)| *column)
    }

    /// Files that were joined end to end repeat their header.
    pub fn is_repeated_by(&self, cells: &[Cell]) -> bool {
        self.columns.iter().all(|&(heading, column)| {
            cells.iter().any(|cell| cell.column == column && Heading::of(cell) == Some(heading))
        })
    }
}
