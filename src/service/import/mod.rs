//! Assigning roles from a spreadsheet.

mod reading;

use std::sync::Arc;

use foldhash::HashMap;
use jiff::Timestamp;
use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::assignments;
use super::authority::edit::{Edit, Move};
use super::authority::judge::{refused_for_denies, require_an_owner_after};
use super::{ActionTarget, Caller, Service, run_blocking};
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::{ASSIGN_ROLE, OWNER_ROLE};
use crate::model::limits::NAME_CHARS;
use crate::model::names::clean_email;
use crate::model::role::Role;
use crate::model::user::{User, UserQuery};
use crate::model::words::{clipped, counted, did_you_mean, quoted};
use crate::model::{Error, Result, Window};
use crate::policy::Filter;
use crate::sheet::{Entry, Note, Reading};
use crate::store::Db;

/// Finding the nearest role costs a pass over all of them, so only so many spellings get a suggestion.
const SUGGESTIONS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, serde::Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RowOutcome {
    Change,
    Unchanged,
    Error,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct ImportRow {
    /// The line of the file, or row of the sheet, from 1.
    pub line: usize,
    /// As stored, if the user was found.
    pub email: String,
    /// As stored, if the role was found.
    pub role_name: String,
    pub outcome: RowOutcome,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// For the console's preview.
    #[serde(skip)]
    pub present_role: String,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct ImportReport {
    pub applied: bool,
    pub rows: Vec<ImportRow>,
    /// What the rows do not show, such as lines and sheets that were not read. Left out if there is nothing to say.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    pub notes: Vec<Note>,
    /// For the console's preview.
    #[serde(skip)]
    pub stopped_keys: Vec<String>,
}

impl ImportReport {
    pub fn count(&self, outcome: RowOutcome) -> usize {
        self.rows.iter().filter(|row| row.outcome == outcome).count()
    }

    /// Tells whether the rows would still do what a preview showed.
    pub fn fingerprint(&self) -> String {
        let mut hasher = Sha256::new();
        for row in &self.rows {
            hasher.update(format!("{:?}\0{}\0{}\0{}\0", row.outcome, row.email, row.present_role, row.role_name));
        }
        hex::encode(hasher.finalize())
    }
}

impl Service {
    pub async fn preview_import(&self, caller: &Caller, reading: &Reading) -> Result<ImportReport> {
        let (rows, moves) = outcomes(&mut self.store.reader(), self.now(), caller, reading).await?;
        Ok(ImportReport {
            applied: false,
            rows,
            notes: reading.notes.clone(),
            stopped_keys: self.keys_stopped_by_moves(caller, &moves).await?,
        })
    }

    /// All or nothing: with any bad row, the report says `applied: false`. `if_shown` is the fingerprint of the
    /// preview that the caller saw. `progress` hears done and total, from the moment that every row has passed.
    pub async fn import(
        &self,
        caller: &Caller,
        reading: &Reading,
        if_shown: Option<&str>,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<ImportReport> {
        let target = Target::org(&caller.org().id);
        let mut change = self.begin(caller, kind::ASSIGN_ROLE, target.clone()).await?;
        let caller = change.caller.clone();
        let result = async {
            let (rows, moves) = outcomes(change.db(), self.now(), &caller, reading).await?;
            let report = ImportReport { applied: false, rows, notes: reading.notes.clone(), stopped_keys: Vec::new() };
            // Sent a second time, it finds its work done.
            let is_done = report.count(RowOutcome::Unchanged) == report.rows.len();
            if !is_done && if_shown.is_some_and(|shown| shown != report.fingerprint()) {
                return Err(Error::Stale("Someone changed these users or roles after the preview.".into()));
            }
            if let Some(first) = report.rows.iter().find(|row| row.outcome == RowOutcome::Error) {
                let (bad, cause) = (counted(report.count(RowOutcome::Error), "bad row"), first.message.as_deref());
                let summary = format!("An import had {bad}. Line {}: {}", first.line, cause.unwrap_or_default());
                change.record(Event { refused: true, ..Event::new(kind::ASSIGN_ROLE, target, summary) });
                return Ok(report);
            }
            let total = moves.len();
            progress(0, total);
            assignments::apply(&mut change, moves, &|done| progress(done, total)).await?;
            Ok(ImportReport { applied: true, ..report })
        }
        .await;
        change.finish(result).await
    }
}

/// Each row's outcome, and the changes that the good ones ask for.
async fn outcomes(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    reading: &Reading,
) -> Result<(Vec<ImportRow>, Vec<Move>)> {
    caller.require_at_all(ASSIGN_ROLE)?;
    let entries = &reading.entries;
    let filled =
        |cell: fn(&Entry) -> &String| entries.iter().map(cell).filter(|text| !text.is_empty()).cloned().collect();
    let emails: Vec<String> = filled(|entry| &entry.email);
    let by_email = db.users_by_email(&caller.org().id, &emails).await?;
    let mut by_id = UserQuery { ids: filled(|entry| &entry.user_id), ..UserQuery::default() };
    if reading.emails_may_be_ids {
        by_id.ids.extend(emails.iter().cloned());
    }
    let users = match by_id.ids.is_empty() {
        true => Vec::new(),
        false => db.users(&caller.org().id, &by_id, &Filter::Always, now, Window::ALL).await?.items,
    };
    let mut resolver = RowResolver {
        caller,
        by_email: emails
            .iter()
            .zip(&by_email)
            .filter_map(|(email, user)| Some((email.as_str(), user.as_ref()?)))
            .collect(),
        by_id: users.iter().map(|user| (user.id.as_str(), user)).collect(),
        emails_may_be_ids: reading.emails_may_be_ids,
        first_rows: HashMap::default(),
        hints: HashMap::default(),
        moves: Vec::new(),
    };
    let mut rows: Vec<ImportRow> = run_blocking(|| entries.iter().map(|entry| resolver.row(entry)).collect());

    for (user_id, refusal) in refused_for_denies(db, now, caller, &Edit::Assignments(&resolver.moves)).await? {
        let line = resolver.first_rows.get(user_id.as_str()).map(|&(line, _)| line);
        if let Some(row) = rows.iter_mut().find(|row| Some(row.line) == line) {
            (row.outcome, row.message) = (RowOutcome::Error, Some(refusal.to_string()));
        }
    }
    match require_an_owner_after(db, caller, &Edit::Assignments(&resolver.moves)).await {
        Err(Error::Conflict(message)) => {
            let demotions =
                rows.iter_mut().filter(|row| row.outcome == RowOutcome::Change && row.present_role == OWNER_ROLE);
            demotions.for_each(|row| (row.outcome, row.message) = (RowOutcome::Error, Some(message.clone())));
        }
        other => other?,
    }
    Ok((rows, resolver.moves))
}

struct RowResolver<'a> {
    caller: &'a Caller,
    /// By the spelling in the file.
    by_email: HashMap<&'a str, &'a User>,
    by_id: HashMap<&'a str, &'a User>,
    emails_may_be_ids: bool,
    /// By user id: the first line that names them, and its role.
    first_rows: HashMap<&'a str, (usize, &'a Arc<Role>)>,
    hints: HashMap<String, String>,
    moves: Vec<Move>,
}

impl<'a> RowResolver<'a> {
    fn row(&mut self, entry: &Entry) -> ImportRow {
        let written = if entry.email.is_empty() { &entry.user_id } else { &entry.email };
        let (email, role_name) = (clipped(written, NAME_CHARS), clipped(&entry.role_name, NAME_CHARS));
        let (line, outcome, present_role) = (entry.line, RowOutcome::Error, String::new());
        let mut row = ImportRow { line, email, role_name, outcome, message: None, present_role };
        match self.outcome(entry, &mut row) {
            Ok(outcome) => row.outcome = outcome,
            Err(message) => row.message = Some(message),
        }
        row
    }

    /// Puts the stored spellings into `row` as it finds them.
    fn outcome(&mut self, entry: &Entry, row: &mut ImportRow) -> Result<RowOutcome, String> {
        if let Some(problem) = &entry.problem {
            return Err(problem.clone());
        }
        let caller = self.caller;
        let role = caller.definition().find(&entry.role_name);
        if let Some(role) = role {
            row.role_name.clone_from(&role.name);
        }
        let user = self.user(entry, role)?;
        if caller.sees_user(user) || !(entry.email.is_empty() || entry.email == user.id) {
            row.email.clone_from(&user.email);
        }
        if caller.sees_user(user) {
            row.present_role.clone_from(&user.role_name);
        }
        let Some(role) = role else { return Err(self.unknown_role(&entry.role_name)) };

        let (first_line, first_role) = *self.first_rows.entry(&user.id).or_insert((entry.line, role));
        if first_role.key != role.key {
            return Err(format!(
                "Line {first_line} gives this user another role, {}. Keep one.",
                quoted(&first_role.name)
            ));
        }
        if first_line != entry.line {
            row.message = Some(format!("The same as line {first_line}."));
        }
        if first_line != entry.line || user.role_key == role.key {
            return Ok(RowOutcome::Unchanged);
        }
        caller.require_assignment(user, role).map_err(|error| error.to_string())?;
        self.moves.push((user.clone(), role.clone()));
        Ok(RowOutcome::Change)
    }

    /// Someone whom the caller may neither see nor give this role is not found.
    fn user(&self, entry: &Entry, role: Option<&Arc<Role>>) -> Result<&'a User, String> {
        let may_assign =
            |user: &User| role.is_some_and(|role| self.caller.may(ASSIGN_ROLE, ActionTarget::giving(&role.name, user)));
        let find = |key: &str, is_email: bool| {
            let found = if is_email { &self.by_email } else { &self.by_id }.get(key).copied();
            let missing = || match is_email {
                true => format!("There is no user with the email {}.", quoted(&clean_email(key))),
                false => format!("There is no user with the id {}.", quoted(key)),
            };
            found.filter(|user| self.caller.sees_user(user) || may_assign(user)).ok_or_else(missing)
        };
        let by_email = |email: &str| find(email, true);
        match (entry.email.as_str(), entry.user_id.as_str()) {
            ("", "") => Err("This row has no email or user id.".into()),
            ("", id) => find(id, false),
            (text, "") if self.emails_may_be_ids => {
                by_email(text).or_else(|missing| find(text, false).or(Err(missing)))
            }
            (email, "") => by_email(email),
            (email, id) => {
                let user = by_email(email)?;
                // Spreadsheets rewrite ids that look like numbers, so only an id that names someone else is a fault.
                match find(id, false) {
                    Ok(other) if other.id != user.id => {
                        Err("The email and the user id name two different users.".into())
                    }
                    _ => Ok(user),
                }
            }
        }
    }

    fn unknown_role(&mut self, name: &str) -> String {
        if name.is_empty() {
            return "This row has no role.".into();
        }
        if self.hints.len() < SUGGESTIONS && !self.hints.contains_key(name) {
            self.hints.insert(name.into(), did_you_mean(name, self.caller.roles().map(|role| role.name.as_str())));
        }
        format!("There is no role named {}.{}", quoted(name), self.hints.get(name).map_or("", String::as_str))
    }
}
