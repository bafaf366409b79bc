//! Backing up and restoring a whole installation.

#![expect(clippy::disallowed_methods, reason = "a restore fills an empty database, where nobody has a role yet")]

use std::io::{BufRead, Seek, Write};

use super::backup_file::{BackupReader, BackupWriter, Header, Line, unreadable};
use crate::model::{Error, Result};
use crate::service::Service;
use crate::store::{SCHEMA_VERSION, Table, Transaction};

impl Service {
    /// For the command line: writes everything as of one moment, holding up no other request. Gives the rows' number.
    pub async fn back_up(&self, out: impl Write) -> Result<u64> {
        let mut snapshot = self.store.snapshot().await?;
        let mut file = BackupWriter::new(out, &Header::new(SCHEMA_VERSION, self.now()))?;
        let mut count = 0;
        for table in snapshot.tables(SCHEMA_VERSION).await? {
            file.write(&heading(&table))?;
            let mut rows = snapshot.rows_after(&table, None).await?;
            while !rows.is_empty() {
                let next = snapshot.rows_after(&table, rows.last()).await?;
                count += rows.len() as u64;
                rows.into_iter().try_for_each(|row| file.write(&Line::Row(row)))?;
                rows = next;
            }
        }
        snapshot.discard().await;
        file.finish().map(|()| count)
    }

    /// For the command line: fills an empty database in one transaction. Gives the rows' number.
    pub async fn restore(&self, mut input: impl BufRead + Seek) -> Result<u64> {
        // Read twice, so that damage is called damage, and not whatever the database would make of it.
        let (mut file, header) = BackupReader::open(&mut input)?;
        if header.schema > SCHEMA_VERSION {
            let message = format!("This backup is from Remit {}, a newer release. Upgrade first.", header.release);
            return Err(Error::BadRequest(message));
        }
        if header.schema < 1 {
            return Err(misfit());
        }
        while file.next()?.is_some() {}
        input.rewind().map_err(unreadable)?;

        let (mut file, _) = BackupReader::open(input)?;
        let mut transaction = self.store.begin().await?;
        transaction.lock_founding().await?;
        if !transaction.orgs(1).await?.is_empty() {
            return Err(Error::Conflict("This database is in use. Restore into an empty one.".into()));
        }
        // An older backup goes into the tables that it came from, and is then upgraded as its database would be.
        if header.schema < SCHEMA_VERSION {
            transaction.start_over_at(header.schema).await?;
        }
        transaction.writer().delete_settings().await?;
        let count = load(&mut transaction, header.schema, &mut file).await?;
        transaction.migrate_to(SCHEMA_VERSION).await?;
        transaction.commit().await?;
        self.refresh_maintenance().await.map(|()| count)
    }
}

fn misfit() -> Error {
    Error::BadRequest("The tables in this backup are not those of its schema.".into())
}

fn heading(table: &Table) -> Line {
    Line::Table { table: table.name.into(), columns: table.columns().into_iter().map(Into::into).collect() }
}

async fn load(transaction: &mut Transaction, schema: i64, file: &mut BackupReader<impl BufRead>) -> Result<u64> {
    const ROWS_PER_WRITE: usize = 500;
    const BYTES_PER_WRITE: usize = 8 << 20;
    let (mut line, mut count) = (file.next()?, 0);
    for table in transaction.tables(schema).await? {
        if line != Some(heading(&table)) {
            return Err(misfit());
        }
        let (mut rows, mut bytes) = (Vec::new(), 0);
        line = file.next()?;
        while let Some(Line::Row(row)) = line {
            bytes += row.iter().filter_map(|cell| cell.as_str()).map(str::len).sum::<usize>();
            rows.push(row);
            count += 1;
            if rows.len() == ROWS_PER_WRITE || bytes > BYTES_PER_WRITE {
                transaction.writer().insert_rows(&table, &rows).await?;
                (rows, bytes) = (Vec::new(), 0);
            }
            line = file.next()?;
        }
        transaction.writer().insert_rows(&table, &rows).await?;
    }
    if line.is_none() { Ok(count) } else { Err(misfit()) }
}
