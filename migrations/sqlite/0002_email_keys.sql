-- What all spellings of the address have in common, where that is not `email` itself. Not unique: two users who were
-- stored under two spellings stay two.
ALTER TABLE users ADD COLUMN email_key TEXT;
CREATE INDEX users_by_email_key ON users (org_id, email_key) WHERE email_key IS NOT NULL;

-- The same key of an id that has an @. No other user may have that email.
ALTER TABLE users ADD COLUMN id_as_email TEXT;
CREATE INDEX users_by_id_as_email ON users (org_id, id_as_email) WHERE id_as_email IS NOT NULL;
ALTER TABLE retired_user_ids ADD COLUMN id_as_email TEXT;
CREATE INDEX retired_ids_as_emails ON retired_user_ids (org_id, id_as_email) WHERE id_as_email IS NOT NULL;
