//! Who can do this?

use std::sync::Arc;

use foldhash::HashMap;

use crate::model::built_in::{CHECK_ACCESS, USER_ID};
use crate::model::paging::{Continued, PageRequest};
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::{User, UserQuery, UserState};
use crate::model::{Result, Window};
use crate::policy::{Action, Filter, Holder, ROLE_NAME, Request, Value, fold};
use crate::service::authority::held_access::{holder, unnamed_holder};
use crate::service::{Caller, Question, Service, UserAccess};

/// Only what the caller may see.
pub struct Allowed {
    /// Each with whether it allows every holder, or only some, such as the one whom the request names.
    pub roles: Vec<(Arc<Role>, bool)>,
    pub users: Continued<User>,
}

impl Service {
    /// A holder matters only if the request names them or they have a temporary grant. Those few are decided one by
    /// one, and everyone else by their roles.
    pub async fn who(&self, caller: &Caller, question: &Question, page: PageRequest) -> Result<Allowed> {
        let request = caller.request(question)?;
        caller.require_at_all(CHECK_ACCESS)?;
        let (org, stranger) = (caller.org(), unnamed_holder(caller.org()));
        let texts: Vec<&str> = question.attributes.values().flatten().filter_map(Value::as_str).collect();
        let emails: Vec<&str> = texts.iter().copied().filter(|text| text.contains('@')).collect();
        let ids: Vec<&str> = texts.into_iter().chain([org.id.as_str()]).collect();
        let (any_id, any_email) = ([stranger.user_id.as_str()], [stranger.email.as_str()]);
        let pairs =
            ids.iter().chain(&any_id).flat_map(|id| emails.iter().chain(&any_email).map(move |email| (id, email)));
        let holders: Vec<Holder> = pairs.map(|(id, email)| holder(org, id, email)).collect();
        let verdict = |role: &Arc<Role>| {
            let allowed = holders.iter().filter(|holder| role.policy().allows(holder, &request)).count();
            (allowed > 0).then(|| (role.clone(), allowed == holders.len()))
        };
        let roles = crate::service::run_blocking(|| caller.roles().filter_map(verdict).collect());

        let (named_and_allowed, named_and_not) =
            self.decide_individuals(caller, question, &request, &ids, &emails).await?;
        let by_role = Filter::all([
            allowed_by_roles(caller, &request),
            Filter::NotIn { attribute: USER_ID.into(), values: named_and_not },
        ]);
        let allowed = Filter::any([by_role, Filter::In { attribute: USER_ID.into(), values: named_and_allowed }]);
        let filter = Filter::all([allowed, caller.visible_users(), caller.filter(CHECK_ACCESS)]);
        let active = UserQuery { state: Some(UserState::Active), ..UserQuery::default() };
        Ok(Allowed { roles, users: self.filtered_page_of_users(caller, active, &filter, page).await? })
    }

    /// The ids of those who are allowed, and of those who are not.
    async fn decide_individuals(
        &self,
        caller: &Caller,
        question: &Question,
        request: &Request,
        ids: &[&str],
        emails: &[&str],
    ) -> Result<(Vec<Value>, Vec<Value>)> {
        let (org_id, mut db) = (&caller.org().id, self.store.reader());
        let mut temporary: HashMap<String, Vec<TemporaryGrant>> = HashMap::default();
        for each in db.live_grants(org_id, self.now()).await? {
            if each.grant.pattern().matches(&question.permission_name) {
                temporary.entry(each.user.user_id.clone()).or_default().push(each);
            }
        }
        let ids = ids.iter().map(|&id| id.to_owned()).chain(temporary.keys().cloned()).collect();
        let mut users = db
            .users(org_id, &UserQuery { ids, ..UserQuery::default() }, &Filter::Always, self.now(), Window::ALL)
            .await?
            .items;
        users.extend(db.users_by_email(org_id, emails).await?.into_iter().flatten());
        if let Some(Some(Value::String(name))) = question.attributes.get(ROLE_NAME) {
            users.extend(db.users_by_folded_id(org_id, &fold(name)).await?);
        }
        let (mut allowed, mut denied) = (Vec::new(), Vec::new());
        for user in users {
            let (id, grants) = (user.id.as_str().into(), temporary.get(&user.id).cloned().unwrap_or_default());
            let side = if UserAccess::new(caller.org_snapshot(), user, grants, self.now())?.allows(request) {
                &mut allowed
            } else {
                &mut denied
            };
            side.push(id);
        }
        Ok((allowed, denied))
    }
}

/// The users whose roles allow `request`, if it does not name them.
fn allowed_by_roles(caller: &Caller, request: &Request) -> Filter {
    let (org_snapshot, stranger) = (caller.org_snapshot(), unnamed_holder(caller.org()));
    let deciding = |action: Action| -> Vec<&Role> {
        let roles = org_snapshot.definition.roles().iter().map(Arc::as_ref);
        roles.filter(|role| role.policy().verdict(&stranger, request) == Some(action)).collect()
    };
    let as_primary = |roles: &[&Role]| Filter::In {
        attribute: ROLE_NAME.into(),
        values: roles.iter().map(|role| role.folded_name.as_str().into()).collect(),
    };
    let allowing = deciding(Action::Allow);
    if !org_snapshot.has_holdings() {
        return as_primary(&allowing);
    }
    let owners = as_primary(&Vec::from_iter(allowing.iter().copied().find(|role| role.is_owner())));
    let not_denied = org_snapshot.holders_of(deciding(Action::Deny)).everyone_else();
    Filter::any([owners, Filter::all([org_snapshot.holders_of(allowing).filter(), not_denied])])
}
