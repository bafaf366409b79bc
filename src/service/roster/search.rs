//! The users' search keys in order of email. No index of a database has the matches of a common name in that order, so
//! it would sort them all, or walk everyone.
//!
//! This only proposes whom to read. The database still tests each of them, and a doubt leaves the search to it.

use std::sync::{Arc, OnceLock};

use memchr::memmem::Finder;

use super::people::Share;
use crate::model::user::{User, UserQuery};
use crate::model::{Error, Page, Result, Window};
use crate::policy::Filter;
use crate::service::{Caller, Service};
use crate::store::Touched;

/// Once so many users have been added or renamed, the keys are read anew.
const CHANGED: usize = 200;
/// Later pages are left to the database.
const FURTHEST_ROW: usize = 200;
/// Beyond a page, for those whom the rest of the query leaves out.
const SPARE: usize = 10;
const AT_ONCE: usize = 5_000;

#[derive(Clone, Default)]
pub struct Search {
    /// Unset while they are being read, and if there is no room.
    keys: Arc<OnceLock<Keys>>,
    /// Those who may differ from what `keys` has.
    changed: Vec<String>,
}

impl Search {
    pub fn keeps_up_with(&mut self, touched: &Touched) -> bool {
        let renamed = if touched.are_renamed { &touched.user_ids[..] } else { &[] };
        self.changed.extend(renamed.iter().take(CHANGED + 1).cloned());
        self.changed.len() <= CHANGED
    }
}

/// A line for each user.
#[derive(Default)]
struct Lines {
    text: String,
    ends: Vec<usize>,
}

impl Lines {
    fn push(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
        self.ends.push(self.text.len());
    }

    fn get(&self, number: usize) -> &str {
        &self.text[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number] - 1]
    }
}

struct Keys {
    keys: Lines,
    ids: Lines,
    _share: Share,
}

impl Keys {
    /// The ids of those whose key has all the words, by email.
    fn matches<'a>(&'a self, words: &'a [String]) -> impl Iterator<Item = &'a str> {
        let (finder, mut from) =
            (Finder::new(words.iter().max_by_key(|word| word.len()).map_or("", String::as_str)), 0);
        let lines = std::iter::from_fn(move || {
            let found = from + finder.find(&self.keys.text.as_bytes()[from..])?;
            let number = self.keys.ends.partition_point(|&end| end <= found);
            from = *self.keys.ends.get(number)?;
            Some(number)
        });
        lines.filter(|&line| words.iter().all(|word| self.keys.get(line).contains(word))).map(|line| self.ids.get(line))
    }
}

impl Service {
    /// `None` where the database must search by itself.
    pub(in crate::service) async fn searched_in_memory(
        &self,
        caller: &Caller,
        query: &UserQuery,
        filter: &Filter,
        window: Window,
    ) -> Result<Option<Page<User>>> {
        let (org, words, rows) = (caller.org(), query.search_words(), window.offset.saturating_add(window.limit));
        let is_narrowed = query.role_key.is_some() || query.holders.is_some() || !query.attributes.is_empty();
        let is_plain = !is_narrowed && query.ids.is_empty() && query.sort.is_empty() && query.after.is_none();
        if words.is_empty() || !is_plain || *filter != Filter::Always || rows > FURTHEST_ROW {
            return Ok(None);
        }
        let roster = self.roster_at(&org.id, org.revision).await?;
        let known = roster.read().as_ref().and_then(|state| state.search.clone());
        let Some(Search { keys, changed }) = known else {
            if let Some(state) = roster.write().as_mut().filter(|state| state.search.is_none()) {
                self.read_search_keys(org.id.clone(), state.search.insert(Search::default()).keys.clone());
            }
            return Ok(None);
        };
        let Some(keys) = keys.get() else { return Ok(None) };
        let most = rows + SPARE;
        let unchanged = keys.matches(&words).filter(|id| !changed.iter().any(|other| other == id));
        let first = Vec::from_iter(unchanged.take(most).map(str::to_owned));
        let query = UserQuery { ids: [&first[..], &changed].concat(), ..query.clone() };
        if query.ids.is_empty() {
            return Ok(Some(Page { items: Vec::new(), has_more: false }));
        }
        let page = self.store.reader().users(&org.id, &query, filter, self.now(), window).await?;
        // Every match that comes before one of `first` was among those read.
        let is_whole =
            first.len() < most || (page.has_more && page.items.last().is_some_and(|it| first.contains(&it.id)));
        Ok(is_whole.then_some(page))
    }

    fn read_search_keys(&self, org_id: String, into: Arc<OnceLock<Keys>>) {
        let service = self.clone();
        let read = async move {
            let (mut keys, mut ids, mut last) = (Lines::default(), Lines::default(), String::new());
            let mut share = Share::of(&service.caches.room);
            loop {
                let mut rows = service.store.reader().search_keys(&org_id, &last, AT_ONCE).await?;
                // Twice, since a list that grows doubles.
                let bytes = rows.iter().map(|[_, id, key]| 2 * (id.len() + key.len() + 2 * size_of::<usize>())).sum();
                if !share.grow(bytes) {
                    return Ok(());
                }
                for [_, id, key] in &rows {
                    keys.push(key);
                    ids.push(id);
                }
                let Some([email, ..]) = rows.pop() else { break };
                last = email;
            }
            into.get_or_init(|| Keys { keys, ids, _share: share });
            Ok::<_, Error>(())
        };
        tokio::spawn(async {
            if let Err(error) = read.await {
                tracing::warn!(
                    cause = error.hidden_cause(),
                    "could not read the search keys; the database will search"
                );
            }
        });
    }
}
