//! What a search finds, from the same lists that each subject's own page shows the viewer.

use super::places::places;
use crate::console::pages::prelude::*;
use crate::model::names::search_key;
use crate::model::paging::PageRequest;
use crate::model::user::UserQuery;

/// The kinds that a search can be narrowed to, for a field that takes one.
pub const PEOPLE: &str = "people";
pub const PERMISSIONS: &str = "permissions";

const SHOWN_OF_A_KIND: usize = 8;
/// Enough to browse a usual catalog.
const PERMISSIONS_SHOWN: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hit {
    pub label: String,
    pub hint: String,
    pub address: String,
    /// What a field takes when this is picked.
    pub value: String,
}

impl Hit {
    fn named(name: &str, hint: &str, address: Address) -> Self {
        Self { label: name.into(), hint: hint.into(), address: address.to_string(), value: name.into() }
    }

    fn is_called(&self, key: &str) -> bool {
        search_key(&self.label) == key || search_key(&self.value) == key
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Finds {
    /// Each with its title. None is empty.
    pub kinds: Vec<(String, Vec<Hit>)>,
    pub has_more: bool,
}

impl Finds {
    /// Without words, only the pages.
    pub async fn of_everything(viewer: &Viewer, wanted: &str) -> Result<Self> {
        let mut finds = Self::default();
        finds.add("Pages", pages(viewer, wanted), wanted, usize::MAX);
        if filled(wanted).is_some() {
            finds.add("People", people(viewer, wanted).await?, wanted, SHOWN_OF_A_KIND);
            finds.add("Roles", roles(&viewer.caller, wanted), wanted, SHOWN_OF_A_KIND);
            finds.add("Groups", groups(&viewer.caller, wanted), wanted, SHOWN_OF_A_KIND);
            let permissions = permissions(&viewer.caller, wanted)?.into_iter().flat_map(|(_, hits)| hits);
            finds.add("Permissions", permissions.collect(), wanted, SHOWN_OF_A_KIND);
        }
        Ok(finds.exact_first(wanted))
    }

    pub async fn of_people(viewer: &Viewer, wanted: &str) -> Result<Self> {
        let mut finds = Self::default();
        finds.add("People", people(viewer, wanted).await?, wanted, SHOWN_OF_A_KIND);
        Ok(finds)
    }

    /// By category.
    pub fn of_permissions(caller: &Caller, wanted: &str) -> Result<Self> {
        let all = Self { kinds: permissions(caller, wanted)?, has_more: false }.exact_first(wanted);
        let (mut finds, mut room) = (Self::default(), PERMISSIONS_SHOWN);
        for (category, hits) in all.kinds {
            let count = hits.len();
            finds.add(&category, hits, wanted, room);
            room = room.saturating_sub(count);
        }
        Ok(finds)
    }

    fn add(&mut self, title: &str, mut hits: Vec<Hit>, wanted: &str, most: usize) {
        let key = search_key(wanted.trim());
        hits.sort_by_cached_key(|hit| !hit.is_called(&key));
        self.has_more |= hits.len() > most;
        hits.truncate(most);
        if !hits.is_empty() {
            self.kinds.push((title.into(), hits));
        }
    }

    /// Enter takes the first, so that must be the one whose whole name was typed.
    fn exact_first(mut self, wanted: &str) -> Self {
        let key = search_key(wanted.trim());
        self.kinds.sort_by_cached_key(|(_, hits)| !hits.iter().any(|hit| hit.is_called(&key)));
        self
    }
}

fn pages(viewer: &Viewer, wanted: &str) -> Vec<Hit> {
    let finds = search(wanted);
    let found = places(viewer).into_iter().filter(|place| finds(place.label));
    found.map(|place| Hit::named(place.label, place.under, place.path.into())).collect()
}

/// By name or email, or else by their whole id. One more than is shown, to tell whether there are more.
async fn people(viewer: &Viewer, wanted: &str) -> Result<Vec<Hit>> {
    let Viewer { service, caller, .. } = viewer;
    let query = UserQuery { search: wanted.into(), ..UserQuery::default() };
    let mut users = service.page_of_users(caller, query, PageRequest::first(SHOWN_OF_A_KIND + 1)).await?.items;
    if users.is_empty() {
        let query = UserQuery { ids: vec![wanted.trim().into()], ..UserQuery::default() };
        users = service.page_of_users(caller, query, PageRequest::first(1)).await?.items;
    }
    let hit = |person: Person| {
        let hint = Some(person.subtitle()).filter(|hint| *hint != person.name).unwrap_or_default();
        Hit { value: person.handle().into(), ..Hit::named(&person.name, &hint, person.address()) }
    };
    Ok(users.iter().map(Person::from).map(hit).collect())
}

fn roles(caller: &Caller, wanted: &str) -> Vec<Hit> {
    let finds = search(wanted);
    let found = caller.roles().filter(|role| finds(&role.name) || role_title(&role.name).is_some_and(&finds));
    found
        .map(|role| match role_title(&role.name) {
            Some(title) => Hit { label: title.into(), ..Hit::named(&role.name, &role.name, Address::role(&role.name)) },
            None => Hit::named(&role.name, &role.description, Address::role(&role.name)),
        })
        .collect()
}

fn groups(caller: &Caller, wanted: &str) -> Vec<Hit> {
    let finds = search(wanted);
    let found = caller.groups().filter(|group| finds(&group.name));
    found.map(|group| Hit::named(&group.name, &group.description, Address::group(&group.name))).collect()
}

/// Every category, with those of its permissions whose name or description fits.
fn permissions(caller: &Caller, wanted: &str) -> Result<Vec<(String, Vec<Hit>)>> {
    let (finds, mut categories) = (search(wanted), Vec::new());
    for category in caller.catalog()?.categories() {
        let found = category.permissions.iter().filter(|each| finds(&format!("{} {}", each.name, each.description)));
        let hits = found.map(|each| Hit::named(&each.name, &each.description, Address::permission(&each.name)));
        categories.push((category.name.to_owned(), hits.collect()));
    }
    Ok(categories)
}
