//! Lists of users, planned so that a page costs about the same however many users there are.

use std::collections::BTreeSet;

use jiff::Timestamp;

use super::{select, user};
use crate::model::built_in::USER_ID;
use crate::model::holding::Holders;
use crate::model::user::{User, UserKind, UserOrder, UserQuery, UserState};
use crate::model::{Page, Result, Window};
use crate::policy::{Filter, OF_USER, ROLE_NAME, Value};
use crate::store::Db;
use crate::store::engine::sql::{Row, Sql, sql};
use crate::store::roles::name_hash;

/// With more matches than this, sorting them takes longer than walking the users in order does on average.
const FEW_MATCHES: usize = 5_000;
/// With more roles than this, a page from each takes longer than the walk is likely to.
const FEW_ROLES: usize = 16;
/// Each part repeats the conditions on ids, and a statement can have only so many parameters.
const FEW_IDS: usize = 100;

const TRIGRAM: usize = 3;

/// Where a list's rows come from.
enum Source {
    /// The organization's users, by email.
    Walk,
    /// The same on SQLite, from the index that has the search key too.
    WalkSearchKeys,
    /// What SQLite's trigram index found, as a JSON list of row ids.
    Matches(String),
    /// The holders of the role with this folded name, by email.
    Holders(String),
    /// Those whose attribute of this name has this value, by email.
    Having(String, String),
    /// The few whom the filter names by id.
    Named,
    /// The members of the group with this id, by email.
    Members(String),
    /// The query's holders, who are few enough to sort.
    FewHolders,
}

impl Db {
    pub async fn users(
        &mut self,
        org_id: &str,
        query: &UserQuery,
        filter: &Filter,
        now: Timestamp,
        window: Window,
    ) -> Result<Page<User>> {
        let query = &UserQuery { emails: self.stored_emails(org_id, &query.emails).await?, ..query.clone() };
        let having = query.attributes.iter().map(|(name, value)| Filter::In {
            attribute: [OF_USER, name].concat(),
            values: vec![value.as_str().into()],
        });
        let filter = &Filter::all(having.chain([filter.clone()]));
        let words = query.search_words();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let list = List { org_id, query, words: &words, now };
        let is_named = !query.ids.is_empty() || !query.emails.is_empty();
        let is_narrow = is_named || query.role_key.is_some() || query.kind == Some(UserKind::ServiceAccount);
        let mut select = Sql::default();
        if let Some(rows) = self.few_matches(if is_named { &[] } else { &words }).await? {
            list.select(&mut select, Source::Matches(rows), filter, window);
        } else if let Some(holders) = query.holders.as_ref().filter(|_| !is_narrow) {
            list.select(&mut select, self.source_of(holders).await?, filter, window);
        } else if let Some(parts) = split_by_role(filter).filter(|_| !is_narrow) {
            list.merge(&mut select, parts, window);
        } else if let Some(parts) = split_by_attribute(filter).filter(|_| !is_narrow) {
            list.merge(&mut select, parts, window);
        } else if self.is_sqlite() && !words.is_empty() && !is_narrow && *filter == Filter::Always {
            list.select(&mut select, Source::WalkSearchKeys, filter, window);
        } else {
            list.select(&mut select, Source::Walk, filter, window);
        }
        Ok(window.cut(self.all(select, user).await?))
    }

    /// The next users by email, each as that, their id and their search key.
    pub async fn search_keys(&mut self, org_id: &str, after: &str, limit: usize) -> Result<Vec<[String; 3]>> {
        let select = "SELECT email, id, search_key FROM users WHERE org_id = ? AND email > ? ORDER BY email LIMIT ?";
        self.all(sql!(select, org_id, after, limit), |row| Ok([row.get()?, row.get()?, row.get()?])).await
    }

    async fn source_of(&mut self, holders: &Holders) -> Result<Source> {
        if let ([], [], [only]) = (&*holders.primary_keys, &*holders.extra_keys, &*holders.group_ids) {
            return Ok(Source::Members(only.clone()));
        }
        Ok(if self.estimate(holders).await? < FEW_MATCHES { Source::FewHolders } else { Source::Walk })
    }

    /// The rows that may have all the words, as JSON, if they are few. Postgres plans this by itself.
    async fn few_matches(&mut self, words: &[&str]) -> Result<Option<String>> {
        let longest = words.iter().max_by_key(|word| word.chars().count());
        let Some(&longest) = longest.filter(|_| self.is_sqlite()) else { return Ok(None) };
        let long_words = words.iter().filter(|word| word.chars().count() >= TRIGRAM);
        let phrases: Vec<String> = long_words.map(|word| format!("\"{}\"", word.replace('"', "\"\""))).collect();
        let mut probe = sql!("SELECT json_group_array(DISTINCT seq) FROM (");
        if phrases.is_empty() {
            // A shorter word is the start of some trigram.
            let last = format!("{longest}{}{}", char::MAX, char::MAX);
            sql!(probe += "SELECT doc AS seq FROM user_search_terms WHERE term >= ? AND term <= ?", longest, last);
        } else {
            sql!(probe += "SELECT rowid AS seq FROM user_search WHERE user_search MATCH ?", phrases.join(" "));
        }
        sql!(probe += " LIMIT ?) HAVING COUNT(*) < ?", FEW_MATCHES, FEW_MATCHES);
        self.one(probe, Row::get).await
    }
}

/// A filter that lets through only a few roles' holders and some users by id, as parts that share no user and that each
/// have an index. A walk might pass nearly everyone before it had a page of them.
fn split_by_role(filter: &Filter) -> Option<Vec<(Source, Filter)>> {
    let (named, rest) = (filter.values_of(ROLE_NAME), filter.given_another(ROLE_NAME));
    let is_small = named.len() <= FEW_ROLES && filter.values_of(USER_ID).len() <= FEW_IDS;
    if named.is_empty() || !is_small || rest.given_another(USER_ID) != Filter::Never {
        return None;
    }
    let names: BTreeSet<String> = named.into_iter().map(Value::to_string).collect();
    let values = names.iter().map(|name| name.as_str().into()).collect();
    let rest = Filter::all([rest, Filter::NotIn { attribute: ROLE_NAME.into(), values }]);
    let holders = |name: &String| (Source::Holders(name.clone()), filter.given(ROLE_NAME, &name.as_str().into()));
    let parts = names.iter().map(holders).chain([(Source::Walk, rest)]).filter(|(_, part)| *part != Filter::Never);
    Some(parts.collect()).filter(|parts: &Vec<_>| !parts.is_empty())
}

/// The same for a filter that lets through only those with a few values of one attribute, and some users by id. These
/// parts may share users.
fn split_by_attribute(filter: &Filter) -> Option<Vec<(Source, Filter)>> {
    let ByAttribute { name, values, ids, has_others } = ByAttribute::of(filter)?;
    let named = Filter::In { attribute: USER_ID.into(), values: ids };
    let named = has_others.then(|| (Source::Named, Filter::all([named, filter.clone()])));
    let having = values.into_iter().map(|value| (Source::Having(name.into(), value), filter.clone()));
    Some(having.chain(named).collect()).filter(|parts: &Vec<_>| !parts.is_empty())
}

/// Everyone who passes a filter has one of these values of an attribute, or one of these ids.
pub(super) struct ByAttribute<'a> {
    pub name: &'a str,
    pub values: BTreeSet<String>,
    pub ids: Vec<Value>,
    /// Whether anyone can pass without such a value.
    has_others: bool,
}

impl<'a> ByAttribute<'a> {
    /// `None` unless they are few.
    pub fn of(filter: &'a Filter) -> Option<Self> {
        let ids = filter.values_of(USER_ID);
        filter.attributes().into_iter().find_map(|attribute| {
            let name = attribute.strip_prefix(OF_USER)?;
            let values: BTreeSet<String> = filter.values_of(attribute).into_iter().map(Value::to_string).collect();
            let rest = filter.given_another(attribute);
            let is_narrow =
                values.len() <= FEW_ROLES && ids.len() <= FEW_IDS && rest.given_another(USER_ID) == Filter::Never;
            is_narrow.then(|| Self {
                name,
                values,
                ids: ids.iter().copied().cloned().collect(),
                has_others: rest != Filter::Never,
            })
        })
    }
}

struct List<'a> {
    org_id: &'a str,
    query: &'a UserQuery,
    words: &'a [&'a str],
    now: Timestamp,
}

impl List<'_> {
    fn merge(&self, select: &mut Sql, parts: Vec<(Source, Filter)>, window: Window) {
        let from_the_start = Window { offset: 0, limit: window.offset.saturating_add(window.limit) };
        sql!(select += "SELECT * FROM (");
        for (index, (source, filter)) in parts.into_iter().enumerate() {
            sql!(select += if index == 0 { "SELECT * FROM (" } else { " UNION SELECT * FROM (" });
            self.select(select, source, &filter, from_the_start);
            sql!(select += ") part");
        }
        sql!(select += ") u");
        select.order_by(&self.sort_columns("u.email"));
        select.within(window);
    }

    fn select(&self, select: &mut Sql, source: Source, filter: &Filter, window: Window) {
        let Self { org_id, query, words, now } = *self;
        sql!(select += select!("FROM "));
        // CROSS JOIN makes SQLite take the tables in this order.
        match &source {
            Source::Walk | Source::Holders(_) | Source::Named => sql!(select += "users u CROSS JOIN roles r WHERE "),
            Source::Having(name, value) => {
                sql!(select += "user_values h CROSS JOIN users u CROSS JOIN roles r WHERE h.org_id = ?", org_id);
                sql!(
                    select += " AND h.name = ? AND h.value = ? AND u.org_id = h.org_id AND u.id = h.user_id AND ",
                    name,
                    value
                );
            }
            // Left to itself, SQLite walks the unique index on email and reads every row for its search key.
            Source::WalkSearchKeys => sql!(select += "users u INDEXED BY users_to_search CROSS JOIN roles r WHERE "),
            Source::Members(group_id) => {
                sql!(select += "group_members h CROSS JOIN users u CROSS JOIN roles r WHERE h.group_id = ?", group_id);
                select.and_live(now);
                sql!(select += " AND u.org_id = h.org_id AND u.id = h.user_id AND ");
            }
            Source::FewHolders => {
                sql!(select += "(SELECT DISTINCT user_id FROM (");
                select.select_holders(query.holders.as_ref().unwrap_or(&Holders::default()), now);
                sql!(select += ") each_way) held CROSS JOIN users u CROSS JOIN roles r WHERE u.id = held.user_id AND ");
            }
            Source::Matches(rows) => {
                sql!(select += "json_each(?) m CROSS JOIN users u NOT INDEXED ", rows);
                sql!(select += "CROSS JOIN roles r WHERE u.seq = m.value AND ");
            }
        }
        sql!(select += "r.role_key = u.role_key");
        match (&query.role_key, &source) {
            (Some(role_key), _) => sql!(select += " AND u.role_key = ? AND r.org_id = ?", role_key, org_id),
            (None, Source::Holders(name)) => {
                let named = " AND u.role_key = (SELECT role_key FROM roles WHERE org_id = ? AND name_hash = ?)";
                sql!(select += named, org_id, name_hash(name));
            }
            (None, _) => sql!(select += " AND u.org_id = ?", org_id),
        }
        for word in words {
            let escaped = word.replace('!', "!!").replace('%', "!%").replace('_', "!_");
            sql!(select += " AND u.search_key LIKE ? ESCAPE '!'", format!("%{escaped}%"));
        }
        select.and_among("u.id", &query.ids);
        select.and_among("u.email", &query.emails);
        let state = match query.state {
            None => "",
            Some(UserState::Active) => " AND u.active = 1",
            Some(UserState::Invited) => {
                " AND u.active = 1 AND COALESCE(u.password_hash, u.sso_subject) IS NULL AND u.purpose IS NULL"
            }
            Some(UserState::Deactivated) => " AND u.active = 0",
        };
        sql!(select += state);
        if query.lacks_factor {
            sql!(select += " AND u.password_hash IS NOT NULL AND NOT EXISTS (SELECT 1 FROM factors f");
            sql!(select += " WHERE f.org_id = u.org_id AND f.user_id = u.id)");
        }
        let kind = match query.kind {
            None => "",
            Some(UserKind::Person) => " AND u.purpose IS NULL",
            Some(UserKind::ServiceAccount) => " AND u.purpose IS NOT NULL",
        };
        sql!(select += kind);
        if let Some(holders) =
            query.holders.as_ref().filter(|_| !matches!(source, Source::Members(_) | Source::FewHolders))
        {
            select.and_user_filter(&holders.filter(), now);
        }
        if let Some(holders) = &query.also_among {
            select.and_user_filter(&holders.filter(), now);
        }
        select.and_user_filter(filter, now);
        let columns = self.sort_columns(match source {
            // The `||` hides the order of the index on email, which SQLite would walk whole to find a few ids.
            _ if !query.ids.is_empty() => "(u.email || '')",
            Source::Named => "(u.email || '')",
            Source::Members(_) | Source::Having(..) => "h.email",
            _ => "u.email",
        });
        select.and_after(&columns, query.after.as_ref());
        select.order_by(&columns);
        select.within(window);
    }

    /// `email` is the column that the source has in order.
    fn sort_columns(&self, email: &'static str) -> Vec<(&'static str, bool)> {
        let column = |order: UserOrder| match order {
            UserOrder::FirstName => "u.first_name",
            UserOrder::LastName => "u.last_name",
            UserOrder::Email => email,
        };
        self.query.sort.iter().map(|&(order, descends)| (column(order), descends)).chain([(email, false)]).collect()
    }
}
