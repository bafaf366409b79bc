//! Changing one user's role in their row: pick, and confirm.

use crate::console::components::assign_form::{AssignForm, role_button_id};
use crate::console::failure::for_the_caller;
use crate::console::pages::prelude::*;
use crate::model::user::User;
use crate::service::{Effects, Selection};

/// The parameters of [`PickerQuery`].
pub const STEPS: [&str; 4] = ["pick", "seen", "find", "to"];
const CHOICES_SHOWN: usize = 50;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PickerQuery {
    /// Whose role is being picked, and their revision when the list was drawn.
    pick: String,
    seen: Number,
    find: String,
    to: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum PickerStep {
    OutOfReach(String),
    Choose(Offers),
    AlreadyHeld,
    Confirm(Confirmation),
    Refused(String),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Offers {
    search: String,
    /// Each a role's name, with its description or with why it cannot be given.
    open: Vec<(String, String)>,
    refused: Vec<(String, String)>,
    has_more: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Confirmation {
    role_name: String,
    revision: i64,
    effects: Effects,
}

#[server(input = Json)]
pub async fn load_picker(query: PickerQuery) -> Result<PickerStep, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let user = service.user(caller, &query.pick).await?.user.clone();
    let role_name = match filled(&query.to) {
        None => return Ok(choices(caller, &user, query.find)),
        Some(role_name) if role_name == user.role_name => return Ok(PickerStep::AlreadyHeld),
        Some(role_name) => role_name,
    };
    let revision = query.seen.0.unwrap_or(user.revision);
    Ok(match service.preview_assignment(caller, &Selection::Users(vec![(user.id, revision)]), role_name).await {
        Ok(preview) => PickerStep::Confirm(Confirmation {
            role_name: preview.role.name.clone(),
            revision,
            effects: preview.effects,
        }),
        Err(error) => PickerStep::Refused(for_the_caller(error).to_string()),
    })
}

fn choices(caller: &Caller, user: &User, wanted: String) -> PickerStep {
    if let Err(refusal) = caller.require_reassigning(user) {
        return PickerStep::OutOfReach(refusal.to_string());
    }
    let (finds, mut offers) = (search(&wanted), Offers { search: wanted, ..Offers::default() });
    // Those that can be given come first, and ranking stops once there are enough of them.
    for role in caller.roles().filter(|role| role.key != user.role_key && finds(&role_label(&role.name))) {
        match caller.refusal_to_assign(user, role) {
            None if offers.open.len() < CHOICES_SHOWN => {
                offers.open.push((role.name.clone(), role.description.clone()))
            }
            Some(refusal) if offers.refused.len() < CHOICES_SHOWN => {
                offers.refused.push((role.name.clone(), refusal.to_string()));
            }
            _ => offers.has_more = true,
        }
        if offers.has_more && offers.open.len() == CHOICES_SHOWN {
            break;
        }
    }
    PickerStep::Choose(offers)
}

/// The picker that the address asks for, with its user's id, if they are among these.
pub async fn open_picker(people: &[Person]) -> Result<Option<(String, PickerStep)>> {
    let query: PickerQuery = use_query()?;
    let is_open = people.iter().any(|person| person.id == query.pick);
    Ok(if is_open { Some((query.pick.clone(), load_picker(query).await?)) } else { None })
}

/// What the caller can do about a user's primary role.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum RoleControl {
    /// They assign no roles at all.
    Absent,
    Locked,
    Open,
}

impl RoleControl {
    pub fn of(caller: &Caller, user: &User) -> Self {
        if !caller.may_at_all(ASSIGN_ROLE) {
            return Self::Absent;
        }
        if caller.require_reassigning(user).is_ok() { Self::Open } else { Self::Locked }
    }
}

/// The user's role: a button if the caller may change it, or with a lock that says why not.
/// `picker` is the panel under it, when that is open.
#[component]
pub fn RoleButton(person: Person, control: RoleControl, picker: Option<PickerStep>) -> impl IntoView {
    let name = person.role_name.clone();
    if control == RoleControl::Absent {
        return view! { <span><RoleLabel name /></span> }.into_any();
    }
    let (closed, is_open) = (use_address().without(&STEPS), picker.is_some());
    let address = if is_open { closed } else { closed.with("pick", &person.id).with("seen", person.revision) };
    let (id, expanded) = (role_button_id(&person.id), if is_open { "true" } else { "false" });
    let (address, opener) = (address.href(), id.clone());
    let button = if control == RoleControl::Open {
        let label = format!("{}: change the role of {}", role_label(&name), person.name);
        view! {
            <a class="role-button" id=id href=address data-soft=opener aria-label=label aria-expanded=expanded>
                <span><RoleLabel name /></span>
                <Icon path=icon::DOWN />
            </a>
        }
        .into_any()
    } else {
        let label = format!("Why the role of {} is locked", person.name);
        view! {
            <div class="role-locked">
                <span><RoleLabel name /></span>
                <a class="icon-button" id=id href=address data-soft=opener aria-label=label aria-expanded=expanded>
                    <Icon path=icon::LOCK />
                </a>
            </div>
        }
        .into_any()
    };
    view! {
        <div class="role-cell">
            {button}
            {picker.map(|step| view! { <Picker person step /> })}
        </div>
    }
    .into_any()
}

#[component]
fn Picker(person: Person, step: PickerStep) -> impl IntoView {
    let (title, opener) = (format!("Role of {}", person.name), role_button_id(&person.id));
    let content = match step {
        PickerStep::OutOfReach(refusal) => view! {
            <div tabindex="-1" autofocus>
                <Notice tone=Tone::Warning>{refusal}</Notice>
            </div>
        }
        .into_any(),
        PickerStep::Choose(offers) => view! { <RoleOffers offers /> }.into_any(),
        PickerStep::AlreadyHeld => {
            let text = format!("They have the role {} now.", quoted(&person.role_name));
            view! { <Notice tone=Tone::Neutral>{text}</Notice> }.into_any()
        }
        PickerStep::Confirm(confirmation) => view! { <Confirm person confirmation /> }.into_any(),
        PickerStep::Refused(refusal) => view! {
            <div role="alert" tabindex="-1" autofocus>
                <Notice tone=Tone::Bad>{refusal}</Notice>
            </div>
        }
        .into_any(),
    };
    let back = use_address().without(&STEPS);
    view! {
        <div id="picker" class="picker stack" role="dialog" aria-label=title.clone()>
            <div class="card-head">
                <strong>{title.clone()}</strong>
                <a class="icon-button" href=back.href() data-soft=opener data-dismiss="" aria-label="Close">
                    <Icon path=icon::CLOSE />
                </a>
            </div>
            {content}
        </div>
    }
}

#[component]
fn RoleOffers(offers: Offers) -> impl IntoView {
    let (Offers { search, open, refused, has_more }, here) = (offers, use_address().without(&["find"]));
    let note = match (has_more, open.is_empty() && refused.is_empty()) {
        (true, _) => Some("There are more. Type to narrow the list.".into()),
        (_, true) => Some("No other role matches.".into()),
        _ if open.len() > 3 && !refused.is_empty() => {
            Some(format!("Listed last: {} that you cannot give, and why.", counted(refused.len(), "role")))
        }
        _ => None,
    };
    let open = each(open, |(name, description)| {
        let address = here.with("to", &name);
        view! {
            <li>
                <a href=address.href() data-soft="">
                    <strong><RoleLabel name /></strong>
                    <small class="clamp">{description}</small>
                </a>
            </li>
        }
    });
    let refused = each(refused, |(name, refusal)| {
        view! {
            <li>
                <a role="link" aria-disabled="true" tabindex="0">
                    <strong>
                        <Icon path=icon::DENY />
                        <RoleLabel name />
                    </strong>
                    <small>{refusal}</small>
                </a>
            </li>
        }
    });
    view! {
        <form class="filters" action=here.only(&[]).href() data-live="choices">
            <HiddenFields fields=here.query() />
            <SearchBox name="find" label="Find a role" value=search focus=true />
            <button class="button without-scripts">"Find"</button>
        </form>
        <div id="choices">
            <ul class="choices">{open}{refused}</ul>
            {note.map(|text: String| view! { <Muted text /> })}
        </div>
    }
}

#[component]
fn Confirm(person: Person, confirmation: Confirmation) -> impl IntoView {
    let (Confirmation { role_name, revision, effects }, here) = (confirmation, use_address());
    let access = effects.cohorts.first().and_then(|cohort| cohort.access.as_ref());
    let tally = access.filter(|access| !access.is_empty()).map(|access| {
        let (gained, lost) = (counted(access.gained.len(), "permission"), number(access.lost.len()));
        view! { <small>{format!("Gains access on {gained}, and loses it on {lost}.")}</small> }
    });
    let (from, to) = (role_label(&person.role_name), role_label(&role_name));
    let (back, choices) = (here.without(&STEPS), here.without(&["to"]));
    view! {
        <p>"From "<strong>{from}</strong>" to "<strong>{to}</strong>{tally}</p>
        <div class="scrolls stack" tabindex="0" role="group" aria-label="What changes">
            <EffectsOnOne effects />
        </div>
        <AssignForm user_id=person.id role_name revision back>
            <button class="button primary" autofocus>
                "Confirm"
            </button>
            <a class="button quiet" href=choices.href() data-soft="">
                "Back"
            </a>
        </AssignForm>
    }
}
