//! Console forms that have been sent.

use jiff::Timestamp;

use crate::model::Result;
use crate::store::Store;
use crate::store::engine::sql::sql;

impl Store {
    /// Whether this was the first to insert it.
    pub async fn insert_sent_form(&self, id_hash: &str, now: Timestamp) -> Result<bool> {
        let insert =
            sql!("INSERT INTO sent_forms (id_hash, sent_at) VALUES (?, ?) ON CONFLICT DO NOTHING", id_hash, now);
        Ok(self.housekeeper().execute(insert).await? == 1)
    }

    /// Its outcome, if it has one yet, and when it was sent.
    pub async fn sent_form(&self, id_hash: &str) -> Result<Option<(Option<String>, Timestamp)>> {
        let select = sql!("SELECT outcome, sent_at FROM sent_forms WHERE id_hash = ?", id_hash);
        self.reader().one(select, |row| Ok((row.get()?, row.time()?))).await
    }

    pub async fn set_form_outcome(&self, id_hash: &str, outcome: &str) -> Result<()> {
        let update = sql!("UPDATE sent_forms SET outcome = ? WHERE id_hash = ?", outcome, id_hash);
        self.housekeeper().execute(update).await.map(drop)
    }

    pub async fn delete_sent_form(&self, id_hash: &str) -> Result<()> {
        self.housekeeper().execute(sql!("DELETE FROM sent_forms WHERE id_hash = ?", id_hash)).await.map(drop)
    }

    pub async fn forget_sent_forms(&self, outcomes_before: Timestamp, forms_before: Timestamp) -> Result<()> {
        let mut db = self.housekeeper();
        db.execute(sql!("DELETE FROM sent_forms WHERE sent_at <= ?", forms_before)).await?;
        let erase = sql!("UPDATE sent_forms SET outcome = '' WHERE sent_at <= ? AND outcome <> ''", outcomes_before);
        db.execute(erase).await.map(drop)
    }
}
