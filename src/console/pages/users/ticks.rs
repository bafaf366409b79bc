//! The users who are ticked in the list. Turning the page posts them along, since an address could not hold many.

use crate::console::pages::prelude::*;
use crate::model::Window;
use crate::model::limits::USERS_PER_ASSIGNMENT;
use crate::model::user::UserQuery;

/// The id of the form that the ticks belong to.
pub const FORM: &str = "bulk";

/// A user, at the revision that the list showed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Tick {
    pub user_id: String,
    pub revision: i64,
}

impl TryFrom<String> for Tick {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let read = |(revision, id): (&str, &str)| Some(Self { user_id: id.into(), revision: revision.parse().ok()? });
        text.split_once(':').and_then(read).ok_or("reload the list and select the users again")
    }
}

impl From<Tick> for String {
    fn from(tick: Tick) -> Self {
        format!("{}:{}", tick.revision, tick.user_id)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TicksForm {
    user: Vec<Tick>,
    to: String,
    #[serde(flatten)]
    end: EndChoice,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ticked {
    pub people: Vec<Person>,
    pub role_name: String,
    pub end: EndChoice,
}

#[server(input = Json)]
pub async fn keep_ticks(form: TicksForm) -> Result<Outcome<Ticked>, Error> {
    let caller = &use_viewer()?.caller;
    caller.require_at_all(ASSIGN_ROLE).or_else(|refusal| caller.require_at_all(MODIFY_MEMBERS).or(Err(refusal)))?;
    let people = load_ticked(form.user).await?;
    Ok(Outcome::Preview(Ticked { people, role_name: form.to, end: form.end }))
}

/// Each at the revision that the list showed.
#[server(input = Json)]
pub async fn load_ticked(ticks: Vec<Tick>) -> Result<Vec<Person>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    if ticks.len() > USERS_PER_ASSIGNMENT {
        return Err(Error::TooLarge(format!("At most {} users can be selected.", number(USERS_PER_ASSIGNMENT))));
    }
    let seen: foldhash::HashMap<String, i64> = ticks.into_iter().map(|tick| (tick.user_id, tick.revision)).collect();
    let query = UserQuery { ids: seen.keys().cloned().collect(), ..UserQuery::default() };
    let users = if seen.is_empty() { Vec::new() } else { service.users(caller, &query, Window::ALL).await?.items };
    Ok(users.iter().filter_map(|user| Some(Person { revision: *seen.get(&user.id)?, ..user.into() })).collect())
}

#[component]
pub fn TickBox(person: Person, is_ticked: bool) -> impl IntoView {
    let (id, label) = (format!("tick.{}", person.id), format!("Select {}", person.name));
    view! {
        <input
            type="checkbox"
            id=id
            form=FORM
            name="user"
            value=String::from(Tick { user_id: person.id, revision: person.revision })
            checked=is_ticked
            aria-label=label
            data-name=person.name
        />
    }
}

/// The head of the ticks' column.
#[component]
pub fn TickAll() -> impl IntoView {
    view! {
        <th scope="col" class="tick-cell">
            <span class="unseen">"Select"</span>
            <input type="checkbox" class="with-scripts" data-select-all="" aria-label="Select all on this page" />
            // Enter on a tick presses its form's first button, which must not be the pager's.
            <button class="default-button" form=FORM tabindex="-1" aria-hidden="true"></button>
        </th>
    }
}

/// Those who are ticked and not on this page.
#[component]
pub fn AlsoSelected(people: Vec<Person>) -> impl IntoView {
    let ticks = each(people, |person| {
        let name = person.name.clone();
        view! {
            <label>
                <TickBox person is_ticked=true />
                {name}
            </label>
        }
    });
    view! {
        <div id="ticked" class="ticked" role="group" aria-label="Also selected">
            {ticks}
        </div>
    }
}
