//! Guardrails.

use crate::model::Result;
use crate::model::guardrail::Guardrail;
use crate::store::engine::sql::{Row, json, sql};
use crate::store::{Db, Writer};

impl Db {
    pub async fn guardrails(&mut self, org_id: &str) -> Result<Vec<Guardrail>> {
        self.all(sql!("SELECT definition FROM guardrails WHERE org_id = ?", org_id), Row::json).await
    }
}

impl Writer<'_> {
    pub async fn put_guardrail(&mut self, org_id: &str, guardrail: &Guardrail) -> Result<()> {
        let put = "INSERT INTO guardrails (id, org_id, definition) VALUES (?, ?, ?) \
                   ON CONFLICT (id) DO UPDATE SET definition = excluded.definition";
        self.run(sql!(put, &guardrail.id, org_id, json(guardrail)?)).await
    }

    pub async fn delete_guardrail(&mut self, id: &str) -> Result<()> {
        self.run(sql!("DELETE FROM guardrails WHERE id = ?", id)).await
    }
}
