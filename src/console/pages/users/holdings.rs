//! The roles that a user holds beside their primary one, and their groups: for their page, and for their own.

use jiff::{SignedDuration, Timestamp};

use crate::console::pages::prelude::*;
use crate::model::holding::{Holdable, Via};
use crate::service::UserAccess;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Holdings {
    pub roles: Vec<HeldLine>,
    pub groups: Vec<HeldLine>,
    pub may_give_role: bool,
    pub may_add_to_group: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HeldLine {
    what: Mention,
    source: Source,
    expires_at: Option<Timestamp>,
    /// Set for an eligible role.
    max_duration: Option<SignedDuration>,
    active_until: Option<Timestamp>,
    may_change_end: bool,
    may_take: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Source {
    Extra,
    /// `None` for a group that the caller may not see.
    Through(Option<Mention>),
    /// With the number of the group's roles.
    Membership(usize),
}

impl Holdings {
    /// `managed` are the ids of the groups in which the directory decides about this user.
    pub fn of(caller: &Caller, access: &UserAccess, managed: &[String]) -> Self {
        let user = &access.user;
        let line = |what, source, expires_at, held: Option<Holdable>| HeldLine {
            what,
            source,
            expires_at,
            max_duration: None,
            active_until: None,
            may_change_end: held.as_ref().is_some_and(|held| caller.require_giving(user, held).is_ok()),
            may_take: held.as_ref().is_some_and(|held| caller.require_taking(user, held).is_ok()),
        };
        let roles = access.roles_in_order().into_iter().skip(1).map(|held| {
            let (source, holdable) = match &held.via {
                Via::Group(group) => {
                    (Source::Through(caller.sees_membership(user, group).then(|| Mention::group(caller, group))), None)
                }
                _ => (Source::Extra, Some(Holdable::Role(held.role.clone()))),
            };
            let line = line(Mention::role(caller, &held.role), source, held.expires_at, holdable);
            HeldLine { max_duration: held.max_duration, active_until: held.active_until, ..line }
        });
        let groups = caller.memberships(user).into_iter().map(|(group, end)| {
            let source = Source::Membership(group.role_keys.len());
            line(
                Mention::group(caller, group),
                source,
                end,
                (!managed.contains(&group.id)).then(|| Holdable::Group(group.clone())),
            )
        });
        let may = |permission| caller.may_at_all(permission) && (caller.is_owner() || !caller.is(user));
        Self {
            roles: roles.collect(),
            groups: groups.collect(),
            may_give_role: may(ASSIGN_ROLE),
            may_add_to_group: may(MODIFY_MEMBERS) && caller.groups().next().is_some(),
        }
    }
}

/// `user` is `None` on one's own page, which offers only to give something up.
#[component]
pub fn HeldLines(lines: Vec<HeldLine>, user: Option<Address>) -> impl IntoView {
    let line = |HeldLine { what, source, expires_at, max_duration, active_until, may_change_end, may_take }| {
        let (parameter, giving, taking) = match (&source, &user) {
            (Source::Membership(_), None) => ("group", "group", "Leave"),
            (Source::Membership(_), Some(_)) => ("group", "group", "Remove"),
            (_, None) => ("role", "extra-role", "Give up"),
            (_, Some(_)) => ("role", "extra-role", "Take"),
        };
        let button = |page: Address, label| {
            view! { <RowButton to=page.with(parameter, &what.name) label about=what.name.clone() /> }
        };
        let change = user.as_ref().filter(|_| may_change_end).map(|user| {
            // Or a new end would make it a standing role.
            button(user.join(giving).with("max_duration", length_value(max_duration)), "Change end")
        });
        let switch = max_duration.filter(|_| user.is_none()).map(|_| match active_until {
            None => button("/me/activate".into(), "Turn on").into_any(),
            Some(_) => view! { <TurnOff role=what.name.clone() /> }.into_any(),
        });
        let state = max_duration.map(|_| match active_until {
            None => " · off".into_any(),
            Some(at) => view! { " · on until " <Time at /> }.into_any(),
        });
        let take =
            may_take.then(|| button(user.as_ref().map_or("/me/give-up".into(), |user| user.join("take")), taking));
        let is_binding = user.is_none() && !may_take && !matches!(source, Source::Through(_));
        let binding = is_binding.then_some(" · has a Deny, so only someone else can take it");
        let source = match source {
            Source::Extra => "Extra role".into_any(),
            Source::Membership(roles) => counted(roles, "role").into_any(),
            Source::Through(None) => "Through a group that you may not see".into_any(),
            Source::Through(Some(what)) => view! {
                "Through the group "
                <Mentioned what />
            }
            .into_any(),
        };
        view! {
            <li>
                <span>
                    <Mentioned what />
                    <small>{source}<EligibleFor most=max_duration />{state}<Ending end=expires_at />{binding}</small>
                </span>
                <div class="actions">{switch}{change}{take}</div>
            </li>
        }
        .into_any()
    };
    (!lines.is_empty()).then(|| {
        view! {
            <div class="lines spread held">
                <Folded items=lines.into_iter().map(line).collect() />
            </div>
        }
    })
}

#[component]
fn TurnOff(role: String) -> impl IntoView {
    view! {
        <ButtonForm action=Address::from("/me/deactivate") kind="small" label="Turn off">
            <Hidden name="role" value=role />
        </ButtonForm>
    }
}

/// Nothing where there is no membership to show and none to give.
#[component]
pub fn GroupsCard(lines: Vec<HeldLine>, user: Option<Address>, may_add: bool) -> impl IntoView {
    let add = user.as_ref().filter(|_| may_add).map(|user| {
        view! { <LinkButton kind="small" to=user.join("group") label="Add to a group" /> }
    });
    let none = lines.is_empty().then(|| view! { <Muted text="None." /> });
    (add.is_some() || none.is_none()).then(|| {
        view! {
            <Card title="Groups" action=add.into_any()>
                {none}
                <HeldLines lines user />
            </Card>
        }
    })
}
