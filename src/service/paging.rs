//! Continuation tokens that keep their place while a list changes.
//!
//! A token must be an integer that JavaScript can hold, which is too small for a row's sort values. So those are kept
//! as a bookmark, and the token names it. Its low bits count the rows so far, which serves once the bookmark is gone.

use jiff::{SignedDuration, Timestamp};
use sha2::{Digest, Sha256};

use super::{Caller, Service};
use crate::auth::secrets;
use crate::model::paging::{Continued, PageRequest, Position};
use crate::model::{Error, Page, Result, Window};

const LIFE: SignedDuration = SignedDuration::from_hours(24);
/// A bookmark is stored for this much longer, so that reading the same page again and again is not a write each time.
const RENEWAL: SignedDuration = SignedDuration::from_hours(1);

const OFFSET_BITS: u32 = 24;
const HASH_BITS: u32 = 28;
const OFFSETS: u64 = 1 << OFFSET_BITS;
const FIRST_TOKEN: u64 = 1 << (OFFSET_BITS + HASH_BITS);

/// The start of one page of one list.
pub struct Resumed {
    pub after: Option<Position>,
    pub window: Window,
    /// The organization, the list and its order, outside of which a bookmark means nothing.
    scope: String,
    request: PageRequest,
    rows_before: usize,
}

fn bookmark_id(scope: &str, token: u64) -> String {
    secrets::hash(&format!("{scope} {token}"))
}

impl Service {
    /// `list` names the list and its order.
    pub(super) async fn resume(&self, caller: &Caller, list: &str, request: PageRequest) -> Result<Resumed> {
        let (scope, token) = (format!("{} {list}", caller.org().id), request.token as u64);
        let (mut after, mut rows_before) = (None, request.token);
        if (FIRST_TOKEN..2 * FIRST_TOKEN).contains(&token) {
            let id = bookmark_id(&scope, token);
            rows_before = (token % OFFSETS) as usize;
            after = match self.caches.bookmarks.get(&id) {
                Some((position, _)) => Some(position),
                None => self.store.bookmark(&id).await?,
            };
        }
        let window = Window { offset: if after.is_some() { 0 } else { rows_before }, limit: request.limit };
        Ok(Resumed { after, window, scope, request, rows_before })
    }

    pub(super) async fn continued<T>(
        &self,
        start: Resumed,
        page: Page<T>,
        position_of: impl FnOnce(&T) -> Position,
    ) -> Result<Continued<T>> {
        let rows = start.rows_before.saturating_add(page.items.len());
        let next = match page.items.last() {
            _ if !page.has_more => None,
            None => Some(start.request.token),
            Some(_) if rows as u64 >= OFFSETS => Some(rows),
            Some(last) => {
                let position = position_of(last);
                let hash = Sha256::digest(serde_json::to_vec(&position).map_err(Error::internal)?);
                let hash = u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]) >> (u32::BITS - HASH_BITS);
                let token = FIRST_TOKEN | u64::from(hash) << OFFSET_BITS | rows as u64;
                self.keep_bookmark(bookmark_id(&start.scope, token), position).await;
                Some(usize::try_from(token).unwrap_or(rows))
            }
        };
        Ok(Continued { items: page.items, skipped: start.rows_before, next })
    }

    /// A list is still read when the database cannot be written to.
    async fn keep_bookmark(&self, id: String, position: Position) {
        let now = self.now();
        let is_recent = |(_, stored_at): (Position, Timestamp)| now < stored_at + RENEWAL;
        if self.caches.bookmarks.get(&id).is_some_and(is_recent) {
            return;
        }
        self.caches.bookmarks.insert(id.clone(), (position.clone(), now));
        let service = self.clone();
        let storing = async move {
            if let Err(error) = service.store.put_bookmark(&id, &position, now + LIFE + RENEWAL).await {
                tracing::warn!(cause = error.hidden_cause(), "could not store where a page ended");
            }
        };
        // On SQLite a read must not queue behind an import, and the one server has the bookmark in memory meanwhile.
        if self.store.has_one_writer() { drop(tokio::spawn(storing)) } else { storing.await }
    }
}
