//! Going through many users, a page at a time.

use std::cmp::Reverse;

use jiff::Timestamp;

use crate::model::holding::Holders;
use crate::model::user::{User, UserQuery};
use crate::model::{Result, Window};
use crate::policy::Filter;
use crate::store::Db;

const AT_ONCE: Window = Window { offset: 0, limit: 1_000 };

pub struct UserPages<'a> {
    org_id: &'a str,
    /// `None` after the last page.
    query: Option<UserQuery>,
    filter: Filter,
    now: Timestamp,
}

impl<'a> UserPages<'a> {
    pub fn of(org_id: &'a str, query: UserQuery, filter: Filter, now: Timestamp) -> Self {
        Self { org_id, query: Some(query), filter, now }
    }

    pub async fn next(&mut self, db: &mut Db) -> Result<Option<Vec<User>>> {
        let Some(query) = self.query.take() else { return Ok(None) };
        let page = db.users(self.org_id, &query, &self.filter, self.now, AT_ONCE).await?;
        let last = page.items.last().filter(|_| page.has_more);
        self.query = last.map(|last| UserQuery { after: Some(query.position_of(last)), ..query });
        Ok(Some(page.items))
    }

    pub fn is_done(&self) -> bool {
        self.query.is_none()
    }
}

/// Finds whoever is among all of these, each with its estimated size, starting from the fewest. `None` for nobody.
pub fn among_all(mut among: Vec<(usize, Holders)>) -> Option<(UserQuery, Filter)> {
    among.sort_by_key(|(size, _)| Reverse(*size));
    let (1.., fewest) = among.pop()? else { return None };
    let rest = Filter::all(among.iter().map(|(_, holders)| holders.filter()));
    Some((UserQuery { holders: Some(fewest), ..UserQuery::default() }, rest))
}
