//! Who can do this?

use std::sync::Arc;

use foldhash::HashMap;

use crate::model::built_in::{CHECK_ACCESS, USER_ID};
use crate::model::paging::{Continued, PageRequest};
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::{User, UserQuery, UserState};
use crate::model::{Result, Window};
use crate::policy::{Admitted, Filter, Holder, ROLE_NAME, Request, Value, fold};
use crate::service::authority::held_access::{holder, unnamed_holder};
use crate::service::authority::renaming::user_attributes_on;
use crate::service::{Caller, Question, Service, UserAccess};

/// Only what the caller may see.
pub struct Allowed {
    /// Each with whether it allows every holder, or only some, such as the one whom the request names.
    pub roles: Vec<(Arc<Role>, bool)>,
    pub users: Continued<User>,
}

impl Service {
    /// A holder matters only if the request names them, or they have a temporary grant or a role turned on. Those few are decided one by
    /// one, and everyone else by their roles and attributes.
    pub async fn who(&self, caller: &Caller, question: &Question, page: PageRequest) -> Result<Allowed> {
        let question = &self.completed(caller, question).await?;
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
        let spellings = self.spellings_of_role_name(caller, question).await?;
        let verdict = |role: &Arc<Role>| {
            let whom = |holder: &Holder| {
                let Admitted { allowed, spared } = role.policy().admitted(holder, &request, &spellings);
                Filter::all([allowed, spared])
            };
            let whom: Vec<Filter> = holders.iter().map(whom).collect();
            let is_for_all = whom.iter().all(|each| *each == Filter::Always);
            whom.iter().any(|each| *each != Filter::Never).then(|| (role.clone(), is_for_all))
        };
        let roles = crate::service::run_blocking(|| caller.roles().filter_map(verdict).collect());

        let (named_and_allowed, named_and_not) =
            self.decide_individuals(caller, question, &request, &ids, &emails).await?;
        let by_role = Filter::all([
            allowed_by_roles(caller, &request, &spellings),
            Filter::NotIn { attribute: USER_ID.into(), values: named_and_not },
        ]);
        let allowed = Filter::any([by_role, Filter::In { attribute: USER_ID.into(), values: named_and_allowed }]);
        let filter = Filter::all([allowed, caller.visible_users(), caller.filter(CHECK_ACCESS)]);
        let active = UserQuery { state: Some(UserState::Active), ..UserQuery::default() };
        Ok(Allowed { roles, users: self.filtered_page_of_users(caller, active, &filter, page).await? })
    }

    /// The values of user attributes that the question's role name is, where a grant compares the two.
    async fn spellings_of_role_name(&self, caller: &Caller, question: &Question) -> Result<Vec<Value>> {
        let Some(Some(Value::String(name))) = question.attributes.get(ROLE_NAME) else { return Ok(Vec::new()) };
        let grants = caller.definition().roles().iter().flat_map(|role| &role.substance.grants);
        let compared = user_attributes_on(ROLE_NAME, grants);
        self.store.reader().spellings(&caller.org().id, &compared, name).await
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
        let activated = db.activated_users(org_id, self.now()).await?;
        let ids = ids.iter().map(|&id| id.to_owned()).chain(temporary.keys().cloned()).chain(activated).collect();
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
fn allowed_by_roles(caller: &Caller, request: &Request, spellings: &[Value]) -> Filter {
    type Sorted<'a> = Vec<(Filter, Vec<&'a Role>)>;
    fn add<'a>(sorted: &mut Sorted<'a>, whom: Filter, role: &'a Role) {
        match sorted.iter_mut().find(|(known, _)| *known == whom) {
            Some((_, roles)) => roles.push(role),
            None => sorted.push((whom, vec![role])),
        }
    }
    let (org_snapshot, stranger) = (caller.org_snapshot(), unnamed_holder(caller.org()));
    let (mut allowing, mut denying, mut owners) = (Sorted::new(), Sorted::new(), Vec::new());
    for role in org_snapshot.definition.roles() {
        let Admitted { allowed, spared } = role.policy().admitted(&stranger, request, spellings);
        match (role.is_owner(), org_snapshot.has_holdings()) {
            (true, _) => owners.extend((allowed == Filter::Always).then_some(role.as_ref())),
            (_, false) => add(&mut allowing, Filter::all([allowed, spared]), role),
            (_, true) => {
                add(&mut allowing, allowed, role);
                add(&mut denying, spared, role);
            }
        }
    }
    let as_primary = |roles: Vec<&Role>| Filter::In {
        attribute: ROLE_NAME.into(),
        values: roles.iter().map(|role| role.folded_name.as_str().into()).collect(),
    };
    let holding = |roles| {
        if org_snapshot.has_holdings() {
            org_snapshot.standing_holders_of(roles).standing_filter()
        } else {
            as_primary(roles)
        }
    };
    let allowed = Filter::any(allowing.into_iter().map(|(whom, roles)| Filter::all([whom, holding(roles)])));
    let spared = denying
        .into_iter()
        .map(|(whom, roles)| Filter::any([whom, org_snapshot.standing_holders_of(roles).all_but_standing()]));
    Filter::any([as_primary(owners), Filter::all(spared.chain([allowed]))])
}
