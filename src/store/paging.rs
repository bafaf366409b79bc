//! Where pages of lists ended.

use jiff::Timestamp;

use super::Store;
use super::engine::sql::{Row, json, sql};
use crate::model::Result;
use crate::model::paging::Position;

impl Store {
    pub async fn bookmark(&self, id: &str) -> Result<Option<Position>> {
        self.reader().one(sql!("SELECT position FROM bookmarks WHERE id = ?", id), Row::json).await
    }

    pub async fn put_bookmark(&self, id: &str, position: &Position, expires_at: Timestamp) -> Result<()> {
        let put = "INSERT INTO bookmarks (id, position, expires_at) VALUES (?, ?, ?) \
                   ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at";
        self.housekeeper().execute(sql!(put, id, json(position)?, expires_at)).await.map(drop)
    }

    pub fn has_one_writer(&self) -> bool {
        matches!(self, Self::Sqlite { .. })
    }
}
