//! A roles file's `renamed_from`. Renaming comes first, so the rest of the file is read in the new names.

use super::document::Document;
use super::edits::note;
use crate::model::Result;
use crate::model::error::Faults;
use crate::model::holding::Holdable;
use crate::service::Caller;
use crate::service::authority::renaming::Renaming;
use crate::service::roles::rename;
use crate::store::Db;

pub struct WrittenRename<'a> {
    is_of_group: bool,
    index: usize,
    from: &'a str,
    to: &'a str,
}

pub fn written(document: &Document) -> Vec<WrittenRename<'_>> {
    let roles = document.roles.iter().map(|role| (false, &role.renamed_from, &role.name)).enumerate();
    let groups = document.groups.iter().flatten().map(|group| (true, &group.renamed_from, &group.name)).enumerate();
    (roles.chain(groups))
        .filter_map(|(index, (is_of_group, from, to))| {
            Some(WrittenRename { is_of_group, index, from: from.as_ref()?, to })
        })
        .collect()
}

impl WrittenRename<'_> {
    /// `None` once it has been done, or where there is nothing of the old name: the same file can be applied again.
    pub async fn planned(&self, db: &mut Db, caller: &Caller) -> Result<Option<Renaming>> {
        let find = |name: &str| match self.is_of_group {
            true => caller.definition().find_group(name).cloned().map(Holdable::Group),
            false => caller.definition().find(name).cloned().map(Holdable::Role),
        };
        let is_due = |old: &Holdable| old.name() != self.to && find(self.to).is_none_or(|new| new.key() == old.key());
        let Some(subject) = find(self.from).filter(is_due) else { return Ok(None) };
        let (mut faults, list) = (Faults::default(), if self.is_of_group { "groups" } else { "roles" });
        let planned = rename::planned(db, caller, subject, self.to).await;
        let renaming = note(&mut faults, &format!("{list}[{}]", self.index), planned)?;
        faults.finish().map(|()| renaming.flatten())
    }
}
