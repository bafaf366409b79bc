//! An organization's settings.

use indexmap::IndexSet;

use crate::model::audit::{Event, Target, kind};
use crate::model::limits::SUBJECT_TYPES;
use crate::model::{Error, Result, names};
use crate::service::authority::Edit;
use crate::service::{Caller, Service};

impl Service {
    /// `if_named` is the name that the caller last saw.
    pub async fn rename_org(&self, caller: &Caller, name: &str, if_named: Option<&str>) -> Result<()> {
        let name = names::line(name).map_err(|message| Error::invalid("name", message))?;
        let target = Target::org(&caller.org().id);
        let mut change = self.begin(caller, kind::MODIFY_ORG, target.clone()).await?;
        let result = async {
            let permit = change.judge(Edit::OrgName(&name)).await?;
            let before = change.caller.org().name.clone();
            if if_named.is_some_and(|seen| seen != before) {
                return Err(Error::Stale("Someone else renamed the organization in the meantime.".into()));
            }
            if before != name {
                change.write(permit).await?;
                change.record(Event::new(kind::MODIFY_ORG, target, "Renamed the organization.").between(before, &name));
            }
            Ok(())
        }
        .await;
        change.finish(result).await
    }

    pub fn subject_types<'a>(&self, caller: &'a Caller) -> Result<&'a [String]> {
        caller.require_reach().map(|()| caller.org().subject_types.as_slice())
    }

    /// With none, every type of AuthZEN subject is taken for a user. `if_listed` is the list that the caller last
    /// saw, joined by commas. Gives the types as stored.
    pub async fn set_subject_types(
        &self,
        caller: &Caller,
        types: &[String],
        if_listed: Option<&str>,
    ) -> Result<Vec<String>> {
        if types.len() > SUBJECT_TYPES {
            return Err(Error::invalid("subject_types", format!("List at most {SUBJECT_TYPES} types.")));
        }
        if types.iter().any(|text| text.contains(',')) {
            return Err(Error::invalid("subject_types", "A type cannot contain a comma."));
        }
        let tidy = |text: &String| names::line(text).map_err(|message| Error::invalid("subject_types", message));
        let types = Vec::from_iter(types.iter().map(tidy).collect::<Result<IndexSet<String>>>()?);
        let target = Target::org(&caller.org().id);
        let mut change = self.begin(caller, kind::MODIFY_ORG, target.clone()).await?;
        let result = async {
            let permit = change.judge(Edit::SubjectTypes(&types)).await?;
            let before = change.caller.org().subject_types.clone();
            if if_listed.is_some_and(|seen| seen != before.join(", ")) {
                return Err(Error::Stale("Someone else changed the subject types in the meantime.".into()));
            }
            if before != types {
                change.write(permit).await?;
                let listed = |types: &[String]| if types.is_empty() { "Any type".into() } else { types.join(", ") };
                let event = Event::new(kind::MODIFY_ORG, target, "Changed the AuthZEN subject types that mean a user.");
                change.record(event.between(listed(&before), listed(&types)));
            }
            Ok(types.clone())
        }
        .await;
        change.finish(result).await
    }
}
