//! Counting the holders of roles and the members of groups.

use jiff::Timestamp;

use super::list::ByAttribute;
use crate::model::Result;
use crate::model::holding::Holders;
use crate::policy::Filter;
use crate::store::Db;
use crate::store::engine::sql::{Row, Sql, sql};

/// Extra roles have no stored count, so an estimate counts this many at most.
const COUNTED: usize = 5_000;
/// Trying so many users for every role is quicker than reading the role's holders.
const FEW_PASSING: usize = 1_000;

impl Sql {
    /// The `FROM` and `WHERE` for the users `u` among `some`, with their primary roles `r`.
    fn users_among(&mut self, org_id: &str, some: &ByAttribute) {
        sql!(
            self += " FROM (SELECT DISTINCT user_id FROM user_values WHERE org_id = ? AND name = ? AND ",
            org_id,
            some.name
        );
        self.is_among("value", &some.values);
        for id in &some.ids {
            sql!(self += " UNION SELECT CAST(? AS TEXT)", id.to_string());
        }
        sql!(self += ") seen CROSS JOIN users u CROSS JOIN roles r WHERE u.org_id = ? AND u.id = seen.user_id", org_id);
        sql!(self += " AND r.role_key = u.role_key");
    }
}

impl Db {
    /// Those who may pass the filter, if an attribute narrows them to few.
    async fn few_passing<'a>(&mut self, org_id: &str, filter: &'a Filter) -> Result<Option<ByAttribute<'a>>> {
        let Some(some) = ByAttribute::of(filter) else { return Ok(None) };
        let mut select = sql!("SELECT COUNT(*) FROM (SELECT 1 FROM user_values WHERE org_id = ?", org_id);
        sql!(select += " AND name = ? AND ", some.name);
        select.is_among("value", &some.values);
        sql!(select += " LIMIT ?) counted", FEW_PASSING);
        Ok((self.one(select, Row::count).await? < Some(FEW_PASSING)).then_some(some))
    }

    /// How many of the users that pass `filter` have each as their primary role.
    pub async fn count_holders(
        &mut self,
        org_id: &str,
        role_keys: &[&str],
        filter: &Filter,
        now: Timestamp,
    ) -> Result<Vec<(String, usize)>> {
        let mut select = sql!("SELECT u.role_key, COUNT(*)");
        match ByAttribute::of(filter) {
            Some(some) => select.users_among(org_id, &some),
            None => sql!(select += " FROM users u JOIN roles r USING (role_key) WHERE 1 = 1"),
        }
        sql!(select += " AND ");
        select.is_among("u.role_key", role_keys);
        select.and_user_filter(filter, now);
        sql!(select += " GROUP BY u.role_key");
        self.all(select, |row| Ok((row.get()?, row.count()?))).await
    }

    /// How many of `holders` pass `filter`. It reads each of them, unless few pass.
    pub async fn count_users(
        &mut self,
        org_id: &str,
        holders: &Holders,
        filter: &Filter,
        now: Timestamp,
    ) -> Result<usize> {
        if let Some(some) = self.few_passing(org_id, filter).await? {
            let mut select = sql!("SELECT COUNT(*)");
            select.users_among(org_id, &some);
            select.and_user_filter(&Filter::all([holders.filter(), filter.clone()]), now);
            return Ok(self.one(select, Row::count).await?.unwrap_or_default());
        }
        let mut select = sql!("SELECT COUNT(*) FROM (SELECT DISTINCT user_id FROM (");
        select.select_holders(holders, now);
        sql!(select += ") each_way) held");
        if *filter != Filter::Always {
            sql!(select += " CROSS JOIN users u CROSS JOIN roles r WHERE u.id = held.user_id AND u.org_id = ?", org_id);
            sql!(select += " AND r.role_key = u.role_key");
            select.and_user_filter(filter, now);
        }
        Ok(self.one(select, Row::count).await?.unwrap_or_default())
    }

    /// Those of the roles that are, or were until lately, someone's extra role.
    pub async fn given_as_extra(&mut self, role_keys: &[&str]) -> Result<Vec<String>> {
        let mut select = sql!(
            "SELECT role_key FROM roles r WHERE EXISTS (SELECT 1 FROM extra_roles h WHERE h.role_key = r.role_key) AND "
        );
        select.is_among("role_key", role_keys);
        self.all(select, Row::get).await
    }

    /// For choosing a plan. It is 0 only if there are none.
    pub async fn estimate(&mut self, holders: &Holders) -> Result<usize> {
        let mut select =
            sql!("SELECT CAST(COALESCE(SUM(size), 0) AS BIGINT) FROM (SELECT holders AS size FROM roles WHERE ");
        select.is_among("role_key", &holders.primary_keys);
        sql!(select += " UNION ALL SELECT members FROM user_groups WHERE ");
        select.is_among("id", &holders.group_ids);
        sql!(select += " UNION ALL SELECT COUNT(*) FROM (SELECT 1 FROM extra_roles WHERE ");
        select.is_among("role_key", &holders.extra_keys);
        sql!(select += " LIMIT ?) counted) sizes", COUNTED);
        Ok(self.one(select, Row::count).await?.unwrap_or_default())
    }
}
