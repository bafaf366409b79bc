//! What someone held on a past date.

use jiff::Timestamp;
use jiff::civil::Time as TimeOfDay;

use crate::console::pages::prelude::*;
use crate::model::clock::{end_of, midnight};
use crate::model::holding::PastRole;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PastQuery {
    date: String,
    time: String,
}

impl PastQuery {
    /// Without a time, the end of that day, or now if it is today.
    fn moment(&self, now: Timestamp) -> Result<Timestamp> {
        let (date, fault) = (self.date.trim(), || Error::invalid("date", "The date needs a form such as 2026-03-31."));
        let start = midnight(date).ok_or_else(fault)?;
        let Some(time) = filled(&self.time) else { return Ok(end_of(date).ok_or_else(fault)?.min(now).max(start)) };
        let time: TimeOfDay =
            time.parse().map_err(|_| Error::invalid("time", "The time needs a form such as 14:30."))?;
        start.checked_add(time.duration_since(TimeOfDay::midnight())).map_err(|_| fault())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HeldThen {
    at: Timestamp,
    was_active: bool,
    roles: Vec<PastRole>,
}

/// Nothing is answered until there is a date.
#[server(input = Json)]
pub async fn load_past_access(user_id: String, query: PastQuery) -> Result<(Person, Option<Result<HeldThen>>), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let user = &service.user(caller, &user_id).await?.user;
    if filled(&query.date).is_none() {
        return Ok((user.into(), None));
    }
    let answer = async {
        let at = query.moment(service.now())?;
        let (was_active, roles) = service.roles_at(caller, user, at).await?;
        Ok(HeldThen { at, was_active, roles })
    };
    let answer = answer.await.map_err(|error| rename_fields(error, |field| (field == "at").then(|| "date".into())));
    Ok((user.into(), Some(answer)))
}

#[component]
pub fn PastAccessPage() -> impl IntoView {
    whole_page(async {
        let query: PastQuery = use_query()?;
        let (person, answer) = load_past_access(use_param("user_id"), query.clone()).await?;
        let (held, refusal) = match answer.transpose() {
            Ok(held) => (held, Refusal::default()),
            Err(error) => (None, Refusal::from(error)),
        };
        let under = (person.name.clone(), person.address());
        Ok(view! {
            <Page title="Past roles" under intro="The roles that they held on a date. Temporary grants are in the audit log.">
                <div class="stack narrow">
                    <NarrowCard>
                        <Form method="get" refusal>
                            <div class="fields">
                                <TextField name="date" label="Date" kind="date" value=query.date />
                                <TextField
                                    name="time"
                                    label="Time (UTC)"
                                    kind="time"
                                    value=query.time
                                    hint="Without one, the end of that day."
                                    optional=true
                                />
                            </div>
                            <Buttons label="Show roles" />
                        </Form>
                    </NarrowCard>
                    {held.map(|held| view! { <RolesThen held /> })}
                </div>
            </Page>
        })
    })
}

#[component]
fn RolesThen(held: HeldThen) -> impl IntoView {
    let HeldThen { at, was_active, roles } = held;
    let state = match (roles.is_empty(), was_active) {
        (true, _) => Some("They had not been added yet."),
        (false, false) => Some("They were deactivated, so every request was denied."),
        (false, true) => None,
    };
    let lines = each(roles, |PastRole { role_name, via, group_name, until, max_duration, active_until }| {
        let source = match (via.as_str(), group_name) {
            ("primary", _) => "Primary role".into(),
            ("extra", _) => "Extra role".into(),
            (_, Some(group)) => format!("Through the group {group}"),
            (_, None) => "Through a group that you may not see".to_owned(),
        };
        let eligible = max_duration.map(|_| match active_until {
            Some(at) => view! { " · eligible, and turned on until "<Time at /> }.into_any(),
            None => " · eligible, and turned off".into_any(),
        });
        let end = until.map(|at| view! { " · held until "<Time at /> });
        view! {
            <li>
                <span>
                    <RoleLabel name=role_name />
                    <small>{source}{eligible}{end}</small>
                </span>
            </li>
        }
    });
    let when = view! { <Time at /> }.into_any();
    view! {
        <Card title="Roles then" action=when>
            {state.map(|text| view! { <Notice tone=Tone::Warning>{text}</Notice> })}
            <ul class="lines held">{lines}</ul>
            <Muted text="Roles and groups have today's names. A role's History says what it allowed then." />
        </Card>
    }
}
