//! Reading, creating, changing and deleting guardrails, and finding who breaks one. The judge holds edits against them.

pub mod draft;

use self::draft::{WrittenGuardrail, as_written};
use crate::model::audit::{Target, kind};
use crate::model::built_in::{CHECK_ACCESS, GET_ROLE, MODIFY_GUARDRAILS};
use crate::model::guardrail::Guardrail;
use crate::model::paging::{Continued, PageRequest, Position};
use crate::model::rank::Example;
use crate::model::role::Role;
use crate::model::user::{User, UserQuery};
use crate::model::{Error, Page, Result, Window};
use crate::policy::{Filter, Grant};
use crate::service::authority::guardrails::{Inquiry, Standing, suspects};
use crate::service::roles::draft::Draft;
use crate::service::stale::require_revision;
use crate::service::user_pages::UserPages;
use crate::service::{ActionTarget, Arc, Caller, Service, run_blocking};
use crate::store::Db;

/// How many people a preview looks for.
const PEOPLE_PREVIEWED: Window = Window { offset: 0, limit: 100 };

/// The name of a stored guardrail, and the revision of it that the caller last saw.
type Replaced<'a> = (&'a str, Option<i64>);

#[derive(Clone, Debug)]
pub struct Violation {
    pub user: User,
    /// One for each set.
    pub examples: Vec<Example>,
}

/// What a guardrail would find if it were saved, as far as the caller may see.
pub struct GuardrailPreview {
    /// The roles that break it by themselves, and that it does not exempt.
    pub roles: Vec<Arc<Role>>,
    pub violations: Page<Violation>,
}

impl Caller {
    /// By name. Whoever shapes or gives roles must know what stands in their way.
    pub fn guardrails(&self) -> Result<&[Arc<Guardrail>]> {
        self.require_reach()?;
        if !self.may_at_all(MODIFY_GUARDRAILS) {
            self.require_at_all(GET_ROLE)?;
        }
        Ok(self.definition().guardrails())
    }

    pub fn guardrail(&self, name: &str) -> Result<&Arc<Guardrail>> {
        self.guardrails()?;
        self.definition().guardrail_named(name)
    }

    pub fn written(&self, guardrail: &Guardrail) -> WrittenGuardrail {
        as_written(guardrail, self.definition())
    }

    /// The roles that the caller may see, that break it by themselves, and that it does not exempt.
    pub fn roles_breaking(&self, guardrail: &Guardrail) -> Vec<Arc<Role>> {
        let breaks = |role: &&Arc<Role>| {
            let meets = |set: &Vec<Grant>| suspects::could_meet(self.org_snapshot(), role, set);
            !role.is_owner() && !guardrail.except_role_keys.contains(&role.key) && guardrail.never.iter().all(meets)
        };
        run_blocking(|| self.roles().filter(breaks).cloned().collect())
    }

    /// Those of whom the caller may learn that they break one. It tells something of what they are allowed.
    fn possible_violators(&self) -> Result<Filter> {
        self.guardrails()?;
        if self.may(MODIFY_GUARDRAILS, ActionTarget::ORG) {
            return Ok(self.visible_users());
        }
        self.require_at_all(CHECK_ACCESS).map(|()| Filter::all([self.visible_users(), self.filter(CHECK_ACCESS)]))
    }

    pub fn sees_violations(&self) -> bool {
        self.possible_violators().is_ok()
    }
}

impl Service {
    pub async fn create_guardrail(&self, caller: &Caller, new: &WrittenGuardrail) -> Result<Arc<Guardrail>> {
        let plan = |draft: &mut Draft| put(draft, None, &|_| new.clone());
        let after = self.redefine(caller, kind::CREATE_GUARDRAIL, Target::guardrail(&new.name), plan).await?;
        after.guardrail_named(new.name.trim()).cloned()
    }

    /// `edited` makes the new one, named `new_name`, from the stored one.
    pub async fn modify_guardrail(
        &self,
        caller: &Caller,
        replaced: Replaced<'_>,
        new_name: &str,
        edited: &(dyn Fn(WrittenGuardrail) -> WrittenGuardrail + Sync),
    ) -> Result<Arc<Guardrail>> {
        let plan = |draft: &mut Draft| put(draft, Some(replaced), edited);
        let after = self.redefine(caller, kind::MODIFY_GUARDRAIL, Target::guardrail(replaced.0), plan).await?;
        after.guardrail_named(new_name.trim()).cloned()
    }

    /// Fails as saving would.
    pub async fn preview_guardrail(
        &self,
        caller: &Caller,
        replaced: Option<Replaced<'_>>,
        written: &WrittenGuardrail,
    ) -> Result<GuardrailPreview> {
        let checked = self.checked(caller, |draft| put(draft, replaced, &|_| written.clone())).await?;
        let guardrail = checked.after.guardrail_named(written.name.trim())?;
        let violations = self.find_violations(caller, guardrail, None, PEOPLE_PREVIEWED).await?;
        Ok(GuardrailPreview { roles: caller.roles_breaking(guardrail), violations })
    }

    pub async fn delete_guardrail(&self, caller: &Caller, name: &str) -> Result<()> {
        let plan = |draft: &mut Draft| {
            draft.caller.require(MODIFY_GUARDRAILS, ActionTarget::ORG)?;
            draft.delete_guardrail(name)
        };
        self.redefine(caller, kind::DELETE_GUARDRAIL, Target::guardrail(name), plan).await.map(drop)
    }

    /// By email, of the people whom the caller may see.
    pub async fn violations(&self, caller: &Caller, name: &str, request: PageRequest) -> Result<Continued<Violation>> {
        let (guardrail, start) = (caller.guardrail(name)?, self.resume(caller, "violations", request).await?);
        let page = self.find_violations(caller, guardrail, start.after.clone(), start.window).await?;
        self.continued(start, page, |violation| UserQuery::default().position_of(&violation.user)).await
    }

    pub async fn find_violations(
        &self,
        caller: &Caller,
        guardrail: &Guardrail,
        after: Option<Position>,
        window: Window,
    ) -> Result<Page<Violation>> {
        let (snapshot, visible, now) = (caller.org_snapshot(), caller.possible_violators()?, self.now());
        let (mut db, mut inquiry, mut found) = (self.store.reader(), Inquiry::new(snapshot), Vec::new());
        let temporary = db.live_grants_by_user(&snapshot.org.id, Vec::new(), now).await?;
        for (query, filter) in suspects::searches(&mut db, snapshot, guardrail, (None, &temporary)).await? {
            let (query, filter) = (UserQuery { after: after.clone(), ..query }, Filter::all([filter, visible.clone()]));
            let mut pages = UserPages::of(&snapshot.org.id, query, filter, now);
            // Each search is by email, so its first few hold all of its that can be on the page.
            let enough = window.offset.saturating_add(window.limit).saturating_add(found.len());
            while found.len() <= enough
                && let Some(users) = pages.next(&mut db).await?
            {
                run_blocking(|| {
                    users.into_iter().try_for_each(|user| {
                        let standing = Standing::of(&snapshot.definition, &user, &temporary, now);
                        if inquiry.breaks(guardrail, &standing, &snapshot.definition)? {
                            found.push(user);
                        }
                        Ok::<_, Error>(())
                    })
                })?;
            }
        }
        found.sort_by(|a, b| a.email.cmp(&b.email));
        found.dedup_by(|a, b| a.id == b.id);
        let Page { items, has_more } = window.of(found);
        let told = |user: User| {
            let examples = inquiry.examples(guardrail, &Standing::of(&snapshot.definition, &user, &temporary, now))?;
            Ok(Violation { user, examples })
        };
        Ok(Page { items: items.into_iter().map(told).collect::<Result<_>>()?, has_more })
    }

    /// For each of `users`, the names of the guardrails that they break.
    pub(super) async fn guardrails_broken_by(
        &self,
        db: &mut Db,
        caller: &Caller,
        users: &[User],
    ) -> Result<Vec<Vec<String>>> {
        let (snapshot, now) = (caller.org_snapshot(), self.now());
        let mut broken = vec![Vec::new(); users.len()];
        if snapshot.definition.guardrails().is_empty() || users.is_empty() {
            return Ok(broken);
        }
        let ids = users.iter().map(|user| user.id.clone()).collect();
        let (temporary, mut inquiry) =
            (db.live_grants_by_user(&snapshot.org.id, ids, now).await?, Inquiry::new(snapshot));
        for (user, names) in users.iter().zip(&mut broken) {
            let standing = Standing::of(&snapshot.definition, user, &temporary, now);
            for guardrail in snapshot.definition.guardrails() {
                names.extend(
                    inquiry.breaks(guardrail, &standing, &snapshot.definition)?.then(|| guardrail.name.clone()),
                );
            }
        }
        Ok(broken)
    }
}

fn put(
    draft: &mut Draft,
    replaced: Option<Replaced>,
    edited: &dyn Fn(WrittenGuardrail) -> WrittenGuardrail,
) -> Result<()> {
    draft.caller.require(MODIFY_GUARDRAILS, ActionTarget::ORG)?;
    let Some((name, seen)) = replaced else { return draft.put_guardrail(None, &edited(WrittenGuardrail::default())) };
    let stored = draft.after.guardrail_named(name)?.clone();
    require_revision(&stored.name, stored.revision, seen)?;
    let written = edited(draft.caller.written(&stored));
    draft.put_guardrail(Some(stored), &written)
}
