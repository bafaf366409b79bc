-- Times are microseconds since the Unix epoch. Flags are 0 or 1.

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE organizations (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    is_operator BIGINT NOT NULL,
    revision BIGINT NOT NULL,
    definition_revision BIGINT NOT NULL,
    reload_revision BIGINT NOT NULL,
    audit_seq BIGINT NOT NULL,
    audit_hash TEXT NOT NULL
);
CREATE UNIQUE INDEX one_operator ON organizations (is_operator) WHERE is_operator = 1;

CREATE TABLE permissions (
    org_id TEXT NOT NULL REFERENCES organizations (id),
    name TEXT NOT NULL,
    description TEXT NOT NULL,
    attributes TEXT NOT NULL,
    PRIMARY KEY (org_id, name)
);

CREATE TABLE roles (
    role_key TEXT PRIMARY KEY,
    org_id TEXT NOT NULL REFERENCES organizations (id),
    name TEXT NOT NULL,
    folded_name TEXT NOT NULL,
    -- Folding can make a name too long for an index; its hash never is.
    name_hash TEXT NOT NULL,
    description TEXT NOT NULL,
    is_base_role BIGINT NOT NULL,
    version_id TEXT NOT NULL,
    revision BIGINT NOT NULL,
    -- The organization's revision when this row last changed.
    changed_in BIGINT NOT NULL,
    holders BIGINT NOT NULL,
    UNIQUE (org_id, name_hash)
);
CREATE INDEX roles_by_change ON roles (org_id, changed_in);

CREATE TABLE role_versions (
    id TEXT PRIMARY KEY,
    role_key TEXT NOT NULL REFERENCES roles (role_key) ON DELETE CASCADE,
    number BIGINT NOT NULL,
    grants TEXT NOT NULL,
    frontend_view TEXT NOT NULL,
    base_key TEXT,
    base_id TEXT,
    created_at BIGINT NOT NULL,
    author TEXT NOT NULL,
    superseded_at BIGINT,
    UNIQUE (role_key, number)
);

CREATE TABLE users (
    -- A row id that VACUUM keeps, for the search index.
    seq INTEGER PRIMARY KEY,
    org_id TEXT NOT NULL REFERENCES organizations (id),
    id TEXT NOT NULL,
    email TEXT NOT NULL,
    first_name TEXT NOT NULL,
    last_name TEXT NOT NULL,
    search_key TEXT NOT NULL,
    role_key TEXT NOT NULL REFERENCES roles (role_key),
    active BIGINT NOT NULL,
    password_hash TEXT,
    revision BIGINT NOT NULL,
    login_epoch BIGINT NOT NULL,
    token_epoch BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    UNIQUE (org_id, id),
    UNIQUE (org_id, email)
);
CREATE INDEX users_by_role ON users (role_key, email);
-- A search that walks the users in order reads only the rows that match.
CREATE INDEX users_to_search ON users (org_id, email, search_key);

-- Each key is indexed with two spaces after it, so that its last letters start a trigram too.
CREATE VIRTUAL TABLE user_search USING fts5 (search_key, content = '', tokenize = 'trigram case_sensitive 1');
CREATE VIRTUAL TABLE user_search_terms USING fts5vocab (user_search, instance);
CREATE TRIGGER user_search_insert AFTER INSERT ON users BEGIN
    INSERT INTO user_search (rowid, search_key) VALUES (new.seq, new.search_key || '  ');
END;
CREATE TRIGGER user_search_delete AFTER DELETE ON users BEGIN
    INSERT INTO user_search (user_search, rowid, search_key) VALUES ('delete', old.seq, old.search_key || '  ');
END;
CREATE TRIGGER user_search_update AFTER UPDATE OF search_key ON users BEGIN
    INSERT INTO user_search (user_search, rowid, search_key) VALUES ('delete', old.seq, old.search_key || '  ');
    INSERT INTO user_search (rowid, search_key) VALUES (new.seq, new.search_key || '  ');
END;

CREATE TABLE retired_user_ids (
    org_id TEXT NOT NULL REFERENCES organizations (id),
    id TEXT NOT NULL,
    PRIMARY KEY (org_id, id)
);

CREATE TABLE api_keys (
    id TEXT PRIMARY KEY,
    org_id TEXT NOT NULL REFERENCES organizations (id),
    name TEXT,
    secret_hash TEXT NOT NULL,
    role_key TEXT NOT NULL REFERENCES roles (role_key) ON DELETE CASCADE,
    creator_org_id TEXT NOT NULL,
    creator_id TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    last_used_at BIGINT
);
CREATE INDEX api_keys_by_org ON api_keys (org_id);

CREATE TABLE temporary_grants (
    id TEXT PRIMARY KEY,
    org_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    permission_name TEXT NOT NULL,
    conditions TEXT NOT NULL,
    justification TEXT NOT NULL,
    tags TEXT NOT NULL,
    creator_org_id TEXT NOT NULL,
    creator_id TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
);
CREATE INDEX temporary_grants_by_user ON temporary_grants (org_id, user_id, expires_at);

CREATE TABLE links (
    token_hash TEXT PRIMARY KEY,
    org_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    issuer_org_id TEXT,
    issuer_id TEXT,
    issuer_key_id TEXT,
    takes_over BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
);
CREATE INDEX links_by_user ON links (org_id, user_id);

CREATE TABLE audit_entries (
    org_id TEXT NOT NULL REFERENCES organizations (id),
    seq BIGINT NOT NULL,
    at BIGINT NOT NULL,
    actor_org_id TEXT NOT NULL,
    actor_id TEXT NOT NULL,
    actor_label TEXT NOT NULL,
    channel TEXT NOT NULL,
    api_key_id TEXT NOT NULL,
    kind TEXT NOT NULL,
    refused BIGINT NOT NULL,
    target_kind TEXT NOT NULL,
    target_id TEXT NOT NULL,
    target_label TEXT NOT NULL,
    summary TEXT NOT NULL,
    before_text TEXT NOT NULL,
    after_text TEXT NOT NULL,
    hash TEXT NOT NULL,
    PRIMARY KEY (org_id, seq)
);
CREATE INDEX audit_by_actor ON audit_entries (org_id, actor_id, seq);
CREATE INDEX audit_by_target ON audit_entries (org_id, target_id, seq);

CREATE TABLE logins (
    id_hash TEXT PRIMARY KEY,
    data TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
