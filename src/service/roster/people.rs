//! People in compact form, by id and by email, within the room that all rosters share.

use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use foldhash::HashSet;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use jiff::Timestamp;

use super::known::Sources;
use crate::model::holding::{Activation, FurtherHoldings, Holding};
use crate::model::names::email_as_typed;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::User;
use crate::policy::{Policy, UserAttributes};

/// Estimates of what the allocator hands out beyond the texts: for a person with their places in the tables, for a
/// holding that is kept whole, for a compiled grant, and for a distinct set of attributes.
const PERSON_BYTES: usize = 130;
const HOLDING_BYTES: usize = 100;
const GRANT_BYTES: usize = 1_000;
const ATTRIBUTES_BYTES: usize = 800;

pub struct Room {
    used: AtomicUsize,
    limit: usize,
}

impl Room {
    pub fn new(limit: usize) -> Self {
        Self { used: AtomicUsize::new(0), limit }
    }

    pub fn used(&self) -> usize {
        self.used.load(Ordering::Relaxed)
    }

    pub fn is_nearly_full(&self) -> bool {
        self.used() >= self.limit / 10 * 9
    }
}

/// Some of the room, which is given back when this is dropped.
pub struct Share {
    room: Arc<Room>,
    bytes: usize,
}

impl Share {
    pub fn of(room: &Arc<Room>) -> Self {
        Self { room: room.clone(), bytes: 0 }
    }

    /// False, with nothing taken, if there is not that much.
    pub fn grow(&mut self, bytes: usize) -> bool {
        let within = |used: usize| Some(used + bytes).filter(|&next| next <= self.room.limit);
        let fits = self.room.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, within).is_ok();
        self.bytes += if fits { bytes } else { 0 };
        fits
    }

    fn shrink(&mut self, bytes: usize) {
        self.room.used.fetch_sub(bytes, Ordering::Relaxed);
        self.bytes -= bytes;
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.shrink(self.bytes);
    }
}

pub struct Person {
    /// The id, the places of [`Self::lasting`] and the email, together so that a check waits for memory only once.
    packed: Box<[u8]>,
    id_end: u16,
    email_start: u32,
    pub is_active: bool,
    pub attributes: Arc<UserAttributes>,
    pub rest: Option<Box<Rest>>,
}

/// What is kept whole, since it depends on the time. Most people have none of it.
#[derive(Default)]
pub struct Rest {
    extra_roles: Vec<Holding>,
    groups: Vec<Holding>,
    activations: Vec<Activation>,
    /// Each with its end.
    pub temporary: Vec<(Timestamp, Policy)>,
}

impl Rest {
    pub fn holdings(&self) -> FurtherHoldings<'_> {
        FurtherHoldings { extra_roles: &self.extra_roles, groups: &self.groups, activations: &self.activations }
    }
}

impl Person {
    /// Without `sources`, all that they hold is kept whole.
    pub fn of(user: &User, temporary: &[TemporaryGrant], sources: Option<&Sources>) -> Self {
        let (mut lasting, mut rest) = (Vec::new(), Rest { activations: user.activations.clone(), ..Rest::default() });
        let primary = Holding { key: user.role_key.clone(), expires_at: None, max_duration: None };
        // Nothing adds to the owners' role or limits it.
        let (extra, groups) =
            if user.is_owner() { (&[][..], &[][..]) } else { (&user.extra_roles[..], &user.groups[..]) };
        let roles = [&primary].into_iter().chain(extra).map(|holding| (holding, false));
        for (holding, is_group) in roles.chain(groups.iter().map(|holding| (holding, true))) {
            // A group's place has only its roles that are always on.
            let is_plain = holding.expires_at.is_none()
                && holding.max_duration.is_none()
                && (!is_group || user.activations.is_empty());
            match sources.filter(|_| is_plain).and_then(|sources| sources.place_of(&holding.key)) {
                Some(place) => lasting.extend(place.to_ne_bytes()),
                None if is_group => rest.groups.push(holding.clone()),
                None => rest.extra_roles.push(holding.clone()),
            }
        }
        rest.temporary.extend(temporary.iter().map(|each| (each.expires_at, Policy::new(vec![each.grant.clone()]))));
        let has_rest = !(rest.extra_roles.is_empty() && rest.groups.is_empty() && rest.temporary.is_empty());
        Self {
            packed: [user.id.as_bytes(), &lasting, user.email.as_bytes()].concat().into(),
            id_end: u16::try_from(user.id.len()).unwrap_or_default(),
            email_start: u32::try_from(user.id.len() + lasting.len()).unwrap_or_default(),
            is_active: user.active,
            attributes: Arc::new(user.attributes.clone()),
            rest: has_rest.then(|| Box::new(rest)),
        }
    }

    fn id_bytes(&self) -> &[u8] {
        &self.packed[..self.id_end.into()]
    }

    fn email_bytes(&self) -> &[u8] {
        &self.packed[self.email_start as usize..]
    }

    pub fn id(&self) -> &str {
        str::from_utf8(self.id_bytes()).unwrap_or_default()
    }

    pub fn email(&self) -> &str {
        str::from_utf8(self.email_bytes()).unwrap_or_default()
    }

    /// The roles and groups that they hold for good, as places in [`Sources`].
    pub fn lasting(&self) -> impl Iterator<Item = usize> {
        let (places, _) = self.packed[self.id_end.into()..self.email_start as usize].as_chunks();
        places.iter().map(|&place| u32::from_ne_bytes(place) as usize)
    }

    fn bytes(&self) -> usize {
        let rest = self.rest.as_ref().map_or(0, |rest| {
            let holdings = 1 + rest.extra_roles.len() + rest.groups.len() + rest.activations.len();
            holdings * HOLDING_BYTES + rest.temporary.len() * GRANT_BYTES
        });
        PERSON_BYTES + self.packed.len() + rest
    }
}

fn bytes_of(attributes: &UserAttributes) -> usize {
    let texts = attributes.iter().flat_map(|(name, value)| value.texts().iter().chain([name]));
    ATTRIBUTES_BYTES + texts.map(|text| size_of::<String>() + text.len()).sum::<usize>()
}

/// One table would stop every check for as long as it takes to double, which for a million people is long.
const SHARDS: usize = 64;
/// The same for the list of people.
const PER_BLOCK: usize = 1_024;

/// People by their places.
#[derive(Default)]
struct Blocks {
    blocks: Vec<Box<[Option<Person>]>>,
    free: Vec<u32>,
}

impl Blocks {
    fn get(&self, place: u32) -> Option<&Person> {
        self.blocks[place as usize / PER_BLOCK][place as usize % PER_BLOCK].as_ref()
    }

    fn slot(&mut self, place: u32) -> &mut Option<Person> {
        &mut self.blocks[place as usize / PER_BLOCK][place as usize % PER_BLOCK]
    }

    fn vacancy(&mut self) -> Option<u32> {
        if self.free.is_empty() {
            let start = u32::try_from(self.blocks.len() * PER_BLOCK).ok()?;
            self.free.extend((start..start.checked_add(PER_BLOCK as u32)?).rev());
            self.blocks.push((0..PER_BLOCK).map(|_| None).collect());
        }
        self.free.pop()
    }
}

/// The places of people, by one of their names.
struct Index {
    shards: Vec<HashTable<u32>>,
    hasher: RandomState,
    name_of: fn(&Person) -> &[u8],
}

impl Index {
    fn by(name_of: fn(&Person) -> &[u8]) -> Self {
        Self { shards: vec![HashTable::new(); SHARDS], hasher: RandomState::default(), name_of }
    }

    /// The shard goes by bits that a table uses neither for its buckets nor for its tags.
    fn locate(&self, name: &[u8]) -> (usize, u64) {
        let hash = self.hasher.hash_one(name);
        ((hash >> 40) as usize % SHARDS, hash)
    }

    fn find(&self, name: &str, people: &Blocks) -> Option<u32> {
        let (shard, hash) = self.locate(name.as_bytes());
        self.shards[shard].find(hash, |&place| people.get(place).map(self.name_of) == Some(name.as_bytes())).copied()
    }

    fn insert(&mut self, place: u32, people: &Blocks) {
        let name = |place: u32| people.get(place).map_or(&[][..], self.name_of);
        let (shard, hash) = self.locate(name(place));
        self.shards[shard].insert_unique(hash, place, |&other| self.hasher.hash_one(name(other)));
    }

    fn remove(&mut self, place: u32, person: &Person) {
        let (shard, hash) = self.locate((self.name_of)(person));
        if let Ok(entry) = self.shards[shard].find_entry(hash, |&other| other == place) {
            entry.remove();
        }
    }
}

pub struct People {
    blocks: Blocks,
    by_id: Index,
    by_email: Index,
    /// Each distinct set once.
    attributes: HashSet<Arc<UserAttributes>>,
    share: Share,
}

impl People {
    pub fn new(room: &Arc<Room>) -> Self {
        let (by_id, by_email) = (Index::by(Person::id_bytes), Index::by(Person::email_bytes));
        Self { blocks: Blocks::default(), by_id, by_email, attributes: HashSet::default(), share: Share::of(room) }
    }

    pub fn is_empty(&self) -> bool {
        self.share.bytes == 0
    }

    /// An email counts only in the spelling that is stored, letter case aside. The database knows the others.
    pub fn find(&self, id_or_email: &str) -> Option<&Person> {
        let by_email =
            || id_or_email.contains('@').then(|| self.by_email.find(&email_as_typed(id_or_email), &self.blocks))?;
        self.blocks.get(self.by_id.find(id_or_email, &self.blocks).or_else(by_email)?)
    }

    /// False if there is no room.
    pub fn insert(&mut self, mut person: Person) -> bool {
        if self.by_id.find(person.id(), &self.blocks).is_some() {
            return true;
        }
        let shared = self.attributes.get(&person.attributes).cloned();
        let bytes = person.bytes() + if shared.is_none() { bytes_of(&person.attributes) } else { 0 };
        let Some(place) = self.share.grow(bytes).then(|| self.blocks.vacancy()).flatten() else { return false };
        match shared {
            Some(shared) => person.attributes = shared,
            None => drop(self.attributes.insert(person.attributes.clone())),
        }
        *self.blocks.slot(place) = Some(person);
        self.by_id.insert(place, &self.blocks);
        self.by_email.insert(place, &self.blocks);
        true
    }

    pub fn forget(&mut self, id: &str) {
        let Some(place) = self.by_id.find(id, &self.blocks) else { return };
        let Some(person) = self.blocks.slot(place).take() else { return };
        self.by_id.remove(place, &person);
        self.by_email.remove(place, &person);
        self.blocks.free.push(place);
        self.share.shrink(person.bytes());
        // Only the set and this person still have them.
        if Arc::strong_count(&person.attributes) == 2 && self.attributes.remove(&person.attributes) {
            self.share.shrink(bytes_of(&person.attributes));
        }
    }
}
