//! Temporary grants.

use jiff::SignedDuration;

use crate::auth::secrets;
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::GET_TEMPORARY;
use crate::model::clock::{after, days};
use crate::model::error::Faults;
use crate::model::limits::{GRANTS_PER_ROLE, NAME_CHARS, TAGS_PER_GRANT};
use crate::model::paging::{Continued, PageRequest};
use crate::model::temporary::{Tags, TemporaryGrant, TemporaryQuery};
use crate::model::words::{self, number, quoted};
use crate::model::{Error, Result, names, validate};
use crate::policy::{Action, Grant};
use crate::service::authority::edit::{Edit, Presence};
use crate::service::{Caller, Service};

const SHORTEST_JUSTIFICATION: usize = 10;

#[derive(Clone, Debug)]
pub struct NewTemporaryGrant {
    pub user_id: String,
    pub grant: Grant,
    pub duration: SignedDuration,
    pub justification: String,
    pub tags: Tags,
}

impl NewTemporaryGrant {
    /// Gives the justification to store.
    fn validate(&self, caller: &Caller) -> Result<String> {
        let mut faults = Faults::default();
        validate::grant(&self.grant, &caller.definition().catalog, "permission_grant", &mut faults);
        if self.grant.action != Action::Allow {
            faults.add("permission_grant.action", "A temporary grant is always an Allow.");
        }
        if !self.duration.is_positive() || self.duration > days(30) {
            faults.add("duration", "A temporary grant lasts more than no time, and at most 30 days.");
        }
        let long_enough = |text: String| match text.chars().count() {
            ..SHORTEST_JUSTIFICATION => Err(format!("Say why, in at least {SHORTEST_JUSTIFICATION} characters.")),
            _ => Ok(text),
        };
        let justification =
            faults.check("justification", names::description(&self.justification).and_then(long_enough));
        if self.tags.len() > TAGS_PER_GRANT {
            faults.add("tags", format!("A temporary grant can have at most {TAGS_PER_GRANT} tags."));
        }
        for text in self.tags.iter().flat_map(|(name, value)| value.iter().chain([name])) {
            faults.check("tags", names::at_most(text, NAME_CHARS));
        }
        faults.finish().map(|()| justification)
    }
}

fn in_words(temporary: &TemporaryGrant) -> String {
    format!("{}, until {:.0}", words::grant(&temporary.grant), temporary.expires_at)
}

impl Service {
    pub async fn give_temporary_grant(&self, caller: &Caller, new: NewTemporaryGrant) -> Result<TemporaryGrant> {
        let mut change = self.begin(caller, kind::CREATE_TEMPORARY, Target::user_id(&new.user_id)).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            let justification = new.validate(&caller)?;
            let user = change.user(&new.user_id).await?;
            let temporary = TemporaryGrant {
                id: secrets::new_id()?,
                user: user.reference(),
                grant: new.grant,
                justification,
                tags: new.tags,
                creator: caller.reference()?,
                created_at: now,
                expires_at: after(now, new.duration),
            };
            let permit = change.judge(Edit::TemporaryGrant(&user, Presence::Added(&temporary))).await?;
            if change.db().live_grants_of(&user, now).await?.len() >= GRANTS_PER_ROLE {
                let limit = number(GRANTS_PER_ROLE);
                return Err(Error::BadRequest(format!("A user can have at most {limit} temporary grants at once.")));
            }
            change.write(permit).await?;
            let summary = format!("Gave {} a temporary grant: {}", user.label(), temporary.justification);
            change.record(
                Event::new(kind::CREATE_TEMPORARY, Target::user(&user), summary).between("", in_words(&temporary)),
            );
            Ok(temporary)
        }
        .await;
        change.finish(result).await
    }

    pub async fn revoke_temporary_grant(&self, caller: &Caller, id: &str) -> Result<()> {
        let mut change = self.begin(caller, kind::DELETE_TEMPORARY, Target::user_id("")).await?;
        let caller = change.caller.clone();
        let result = async {
            let temporary = change.db().temporary_grant(&caller.org().id, id).await?;
            let temporary =
                temporary.ok_or_else(|| Error::NotFound(format!("There is no temporary grant {}.", quoted(id))))?;
            let user = change.user(&temporary.user.user_id).await?;
            change.make(Edit::TemporaryGrant(&user, Presence::Removed(&temporary))).await?;
            let summary = format!("Revoked a temporary grant of {}.", user.label());
            change.record(
                Event::new(kind::DELETE_TEMPORARY, Target::user(&user), summary).between(in_words(&temporary), ""),
            );
            Ok(())
        }
        .await;
        change.finish(result).await
    }

    /// Only those that the caller may see.
    pub async fn temporary_grants(
        &self,
        caller: &Caller,
        query: TemporaryQuery,
        request: PageRequest,
    ) -> Result<Continued<TemporaryGrant>> {
        let start = self.resume(caller, &format!("temporary grants {:?}", query.sort), request).await?;
        let (query, filter) = (TemporaryQuery { after: start.after.clone(), ..query }, caller.filter(GET_TEMPORARY));
        let page =
            self.store.reader().temporary_grants(&caller.org().id, &query, &filter, self.now(), start.window).await?;
        self.continued(start, page, |each| query.position_of(each)).await
    }
}
