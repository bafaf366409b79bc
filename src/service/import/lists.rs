//! Someone's extra roles and groups: as an export lists them, and as the lists of a file would leave them.

use jiff::Timestamp;

use super::report::{ImportRow, ListAction, ListChange};
use crate::model::Result;
use crate::model::clock::after;
use crate::model::holding::{Holdable, Holding};
use crate::model::user::User;
use crate::model::words::quoted;
use crate::policy::fold;
use crate::service::Caller;
use crate::service::assignments::holdings::LONGEST;
use crate::sheet::{List, ListMode, Listed};

impl Caller {
    /// The lists that the organization uses, as far as the caller may know.
    pub fn lists_in_use(&self) -> Vec<List> {
        let in_use = [self.org().has_extra_roles, self.groups().next().is_some()];
        List::ALL.into_iter().filter(|&list| in_use[list as usize]).collect()
    }

    /// What `user` holds now and the caller may see, by name.
    pub fn list_of(&self, user: &User, list: List) -> Result<Vec<Listed>> {
        let held = self.seen_holdings(user, list, self.now())?.into_iter();
        Ok(held.map(|(what, until)| Listed { name: what.name().into(), until }).collect())
    }

    fn seen_holdings(&self, user: &User, list: List, now: Timestamp) -> Result<Vec<(Holdable, Option<Timestamp>)>> {
        let mut seen = Vec::new();
        // In a file it would pass for a role that is always on.
        let is_listed = |holding: &Holding| holding.is_live(now) && holding.max_duration.is_none();
        for holding in [&user.extra_roles, &user.groups][list as usize].iter().filter(|each| is_listed(each)) {
            let what = match list {
                List::ExtraRoles => Holdable::Role(self.definition().keyed(&holding.key)?.clone()),
                List::Groups => Holdable::Group(self.definition().keyed_group(&holding.key)?.clone()),
            };
            if !matches!(&what, Holdable::Group(group) if !self.sees_group(group)) {
                seen.push((what, holding.expires_at));
            }
        }
        seen.sort_by_cached_key(|(what, _)| fold(what.name()));
        Ok(seen)
    }
}

/// One person's lists, over all the rows that name them.
pub struct Lists {
    /// The person with the extra roles and groups that the rows so far give them.
    pub after: User,
    mentions: Vec<Mention>,
}

struct Mention {
    what: Holdable,
    until: Option<Timestamp>,
    line: usize,
}

/// What a name in a list is judged by.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub caller: &'a Caller,
    pub now: Timestamp,
    pub list: List,
    pub mode: ListMode,
}

impl Lists {
    pub fn of(user: &User) -> Self {
        Self { after: user.clone(), mentions: Vec::new() }
    }

    fn mention_of(&self, what: &Holdable) -> Option<&Mention> {
        self.mentions.iter().find(|mention| mention.what.key() == what.key())
    }

    /// Takes one name of `row`, and notes there what it changes for `before`.
    pub fn include(
        &mut self,
        Rules { now, list, mode, .. }: Rules,
        before: &User,
        (what, until): (Holdable, Option<Timestamp>),
        row: &mut ImportRow,
    ) -> Result<(), String> {
        let name = || quoted(what.name());
        match self.mention_of(&what) {
            Some(first) if first.until == until => return Ok(()),
            Some(first) => return Err(format!("Line {} gives {} another end. Keep one.", first.line, name())),
            None => self.mentions.push(Mention { what: what.clone(), until, line: row.line }),
        }
        // A file has ends to the second.
        let seconds = |end: Option<Timestamp>| end.map(Timestamp::as_second);
        let held = before.holding(&what, now).filter(|held| held.max_duration.is_none());
        if held.is_some_and(|held| {
            seconds(held.expires_at) == seconds(until) || (mode == ListMode::Add && until.is_none())
        }) {
            return Ok(());
        }
        match until {
            Some(end) if end <= now && held.is_some() => {
                return Err(format!(
                    "The end of {}, at {end:.0}, has passed, but this user has it for longer.",
                    name()
                ));
            }
            Some(end) if end <= now => {
                row.message = Some(format!("The end of {} has passed, so it is not given.", name()));
                return Ok(());
            }
            Some(end) if end > after(now, LONGEST) => {
                return Err(format!("The end of {} is more than ten years away. For no end, leave it out.", name()));
            }
            _ => {}
        }
        self.after.give(&what, until);
        let action = if held.is_some() { ListAction::ChangeEnd } else { ListAction::Add };
        row.note_change(list, ListChange { name: what.name().into(), action, expires_at: until });
        Ok(())
    }

    /// Takes away what no row listed and the caller may see, and notes it in `row`.
    pub fn remove_the_rest(&mut self, Rules { caller, now, list, .. }: Rules, row: &mut ImportRow) -> Result<()> {
        for (what, _) in caller.seen_holdings(&self.after, list, now)? {
            if self.mention_of(&what).is_none() {
                self.after.take(&what);
                row.note_change(
                    list,
                    ListChange { name: what.name().into(), action: ListAction::Remove, expires_at: None },
                );
            }
        }
        Ok(())
    }
}
