//! Starting points for a new role, built from the organization's own catalog.

use crate::model::Result;
use crate::model::built_in::{self, GET_GROUP, GET_USER, MODIFY_MEMBERS, SUPPORT_PERMISSIONS, USER_ID, allow_at_home};
use crate::model::catalog::Permission;
use crate::model::rank::ComparisonContext;
use crate::model::role::FrontendView;
use crate::model::words::some_of;
use crate::policy::{Action, Budget, Grant, Halves, Placeholder, Policy};
use crate::service::{Base, Caller, NewRole};

const READING: [&str; 6] = ["get", "list", "read", "view", "search", "see"];
const MODERATING: [&str; 10] =
    ["hide", "flag", "moderate", "review", "approve", "reject", "lock", "remove", "modify", "interact"];
const CONTENT: [&str; 8] = ["conversation", "message", "comment", "post", "content", "article", "thread", "media"];

#[derive(Clone, Debug)]
pub enum Template {
    ReadOnly,
    ContentModerator,
    /// Outranks the named roles, so that its holders can assign them.
    SupportFor(Vec<String>),
    CopyOf(String),
}

/// Whether the action's first word is one of `verbs`: `GetMessage` and `get_message`, but not `Getaway`.
fn starts_with_verb(permission: &Permission, verbs: &[&str]) -> bool {
    let action = Halves::of(&permission.name).action;
    let rest = action.get(1..).unwrap_or_default();
    let end = 1 + rest.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(rest.len());
    verbs.iter().any(|verb| action.get(..end).is_some_and(|word| word.eq_ignore_ascii_case(verb)))
}

fn is_content(permission: &Permission) -> bool {
    let category = Halves::of(&permission.name).category.to_ascii_lowercase();
    CONTENT.iter().any(|word| category.contains(word))
}

impl Caller {
    /// A draft to edit. Nothing is saved, so no rank is needed yet.
    pub fn template(&self, template: &Template) -> Result<NewRole> {
        let allow = |permission: &str| allow_at_home(permission, self.org().is_operator);
        let own = self.catalog()?.permissions().iter().filter(|permission| !self.is_built_in(&permission.name));
        let allowing = |chosen: &dyn Fn(&Permission) -> bool| -> Vec<Grant> {
            let see_oneself = allow(GET_USER).when(USER_ID, built_in::own(Placeholder::UserId));
            own.clone().filter(|each| chosen(each)).map(|each| allow(&each.name)).chain([see_oneself]).collect()
        };
        let role = |name: &str, description: &str, grants: Vec<Grant>| NewRole {
            name: self.free_name(name),
            description: description.into(),
            grants,
            ..NewRole::default()
        };
        Ok(match template {
            Template::ReadOnly => {
                let grants = allowing(&|permission| starts_with_verb(permission, &READING));
                role("Read-Only User", "Reads everything in the application and changes nothing.", grants)
            }
            Template::ContentModerator => {
                let has_content = own.clone().any(is_content);
                let is_task =
                    |each: &Permission| starts_with_verb(each, &READING) || starts_with_verb(each, &MODERATING);
                let grants = allowing(&|each| (is_content(each) || !has_content) && is_task(each));
                role("Content Moderator", "Reads and moderates what people post.", grants)
            }
            Template::SupportFor(names) => {
                let description = format!("Finds users and gives them these roles: {}.", some_of(names));
                let for_groups =
                    [GET_GROUP, MODIFY_MEMBERS].into_iter().filter(|permission| self.is_built_in(permission));
                let tools =
                    SUPPORT_PERMISSIONS.into_iter().chain(for_groups.filter(|_| self.groups().next().is_some()));
                let grants = self.support_grants(names, tools.map(allow).collect())?;
                NewRole { frontend_view: FrontendView::Admin, ..role("Support", &description, grants) }
            }
            Template::CopyOf(name) => {
                let original = self.role(name)?;
                let shown_base = original.base().filter(|base| self.sees_role(base));
                let grants = if shown_base.is_some() { &original.substance.grants } else { original.policy().grants() };
                NewRole {
                    frontend_view: original.substance.frontend_view,
                    base: shown_base.map(|base| Base::Named(base.name.clone())),
                    ..role(&format!("{} (copy)", original.name), &original.description, grants.to_vec())
                }
            }
        })
    }

    /// `name`, with a number if a role that the caller may see has it.
    fn free_name(&self, name: &str) -> String {
        let mut candidates = [name.to_owned()].into_iter().chain((2..).map(|number| format!("{name} {number}")));
        candidates.find(|candidate| self.role(candidate).is_err()).unwrap_or_default()
    }

    /// Every Allow of the roles, and those of their Denies that take nothing from any of them or from `tools`.
    fn support_grants(&self, names: &[String], tools: Vec<Grant>) -> Result<Vec<Grant>> {
        let roles = names.iter().map(|name| self.role(name)).collect::<Result<Vec<_>>>()?;
        let mut distinct: Vec<Grant> = tools.clone();
        for grant in roles.iter().flat_map(|role| role.policy().grants()) {
            let grant = Grant { description: None, ..grant.clone() };
            if !distinct.contains(&grant) {
                distinct.push(grant);
            }
        }
        let (mut grants, denies): (Vec<Grant>, Vec<Grant>) =
            distinct.into_iter().partition(|grant| grant.action == Action::Allow);
        let tools = Policy::new(tools);
        let context = ComparisonContext { budget: Budget::QUICK, ..self.comparison_context() };
        let is_harmless = |deny: &Grant| {
            let all_but = Policy::new(vec![Grant::new(Action::Allow, "*"), deny.clone()]);
            let mut needed = roles.iter().map(|role| role.policy().as_ref()).chain([&tools]);
            needed.all(|policy| context.comparer().find_uncovered(policy.into(), (&all_but).into()) == Ok(None))
        };
        crate::service::run_blocking(|| grants.extend(denies.into_iter().filter(is_harmless)));
        Ok(grants)
    }
}
