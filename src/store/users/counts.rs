//! Counting the holders of roles and the members of groups.

use jiff::Timestamp;

use crate::model::Result;
use crate::model::holding::Holders;
use crate::policy::Filter;
use crate::store::Db;
use crate::store::engine::sql::{Row, sql};

/// Extra roles have no stored count, so an estimate counts this many at most.
const COUNTED: usize = 5_000;

impl Db {
    /// How many of the users that pass `filter` have each as their primary role.
    pub async fn count_holders(
        &mut self,
        role_keys: &[&str],
        filter: &Filter,
        now: Timestamp,
    ) -> Result<Vec<(String, usize)>> {
        let mut select = sql!("SELECT u.role_key, COUNT(*) FROM users u JOIN roles r USING (role_key) WHERE ");
        select.is_among("u.role_key", role_keys);
        select.and_user_filter(filter, now);
        sql!(select += " GROUP BY u.role_key");
        self.all(select, |row| Ok((row.get()?, row.count()?))).await
    }

    /// How many of `holders` pass `filter`. It reads each of them.
    pub async fn count_users(
        &mut self,
        org_id: &str,
        holders: &Holders,
        filter: &Filter,
        now: Timestamp,
    ) -> Result<usize> {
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
