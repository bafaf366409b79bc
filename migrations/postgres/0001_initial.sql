-- Times are microseconds since the Unix epoch. Flags are 0 or 1. COLLATE "C" sorts as SQLite does.

CREATE TABLE settings (
    name TEXT COLLATE "C" PRIMARY KEY,
    value TEXT COLLATE "C" NOT NULL
);

CREATE TABLE organizations (
    id TEXT COLLATE "C" PRIMARY KEY,
    name TEXT COLLATE "C" NOT NULL,
    is_operator BIGINT NOT NULL,
    revision BIGINT NOT NULL,
    definition_revision BIGINT NOT NULL,
    reload_revision BIGINT NOT NULL,
    audit_seq BIGINT NOT NULL,
    audit_hash TEXT COLLATE "C" NOT NULL
);
CREATE UNIQUE INDEX one_operator ON organizations (is_operator) WHERE is_operator = 1;

CREATE TABLE permissions (
    org_id TEXT COLLATE "C" NOT NULL REFERENCES organizations (id),
    name TEXT COLLATE "C" NOT NULL,
    description TEXT COLLATE "C" NOT NULL,
    attributes TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (org_id, name)
);

CREATE TABLE roles (
    role_key TEXT COLLATE "C" PRIMARY KEY,
    org_id TEXT COLLATE "C" NOT NULL REFERENCES organizations (id),
    name TEXT COLLATE "C" NOT NULL,
    folded_name TEXT COLLATE "C" NOT NULL,
    -- Folding can make a name too long for an index; its hash never is.
    name_hash TEXT COLLATE "C" NOT NULL,
    description TEXT COLLATE "C" NOT NULL,
    is_base_role BIGINT NOT NULL,
    version_id TEXT COLLATE "C" NOT NULL,
    revision BIGINT NOT NULL,
    -- The organization's revision when this row last changed.
    changed_in BIGINT NOT NULL,
    holders BIGINT NOT NULL,
    UNIQUE (org_id, name_hash)
);
CREATE INDEX roles_by_change ON roles (org_id, changed_in);

CREATE TABLE role_versions (
    id TEXT COLLATE "C" PRIMARY KEY,
    role_key TEXT COLLATE "C" NOT NULL REFERENCES roles (role_key) ON DELETE CASCADE,
    number BIGINT NOT NULL,
    grants TEXT COLLATE "C" NOT NULL,
    frontend_view TEXT COLLATE "C" NOT NULL,
    base_key TEXT COLLATE "C",
    base_id TEXT COLLATE "C",
    created_at BIGINT NOT NULL,
    author TEXT COLLATE "C" NOT NULL,
    superseded_at BIGINT,
    UNIQUE (role_key, number)
);

CREATE TABLE users (
    org_id TEXT COLLATE "C" NOT NULL REFERENCES organizations (id),
    id TEXT COLLATE "C" NOT NULL,
    email TEXT COLLATE "C" NOT NULL,
    first_name TEXT COLLATE "C" NOT NULL,
    last_name TEXT COLLATE "C" NOT NULL,
    search_key TEXT COLLATE "C" NOT NULL,
    role_key TEXT COLLATE "C" NOT NULL REFERENCES roles (role_key),
    active BIGINT NOT NULL,
    password_hash TEXT COLLATE "C",
    revision BIGINT NOT NULL,
    login_epoch BIGINT NOT NULL,
    token_epoch BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (org_id, id),
    UNIQUE (org_id, email)
);
CREATE INDEX users_by_role ON users (role_key, email);

-- The index only makes search faster, so a database that lacks the extension goes without.
DO $$
BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    CREATE INDEX user_search ON users USING gin (search_key gin_trgm_ops);
EXCEPTION WHEN OTHERS THEN
    RAISE WARNING 'pg_trgm is not available, so user search will scan: %', SQLERRM;
END
$$;

CREATE TABLE retired_user_ids (
    org_id TEXT COLLATE "C" NOT NULL REFERENCES organizations (id),
    id TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (org_id, id)
);

CREATE TABLE api_keys (
    id TEXT COLLATE "C" PRIMARY KEY,
    org_id TEXT COLLATE "C" NOT NULL REFERENCES organizations (id),
    name TEXT COLLATE "C",
    secret_hash TEXT COLLATE "C" NOT NULL,
    role_key TEXT COLLATE "C" NOT NULL REFERENCES roles (role_key) ON DELETE CASCADE,
    creator_org_id TEXT COLLATE "C" NOT NULL,
    creator_id TEXT COLLATE "C" NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    last_used_at BIGINT
);
CREATE INDEX api_keys_by_org ON api_keys (org_id);

CREATE TABLE temporary_grants (
    id TEXT COLLATE "C" PRIMARY KEY,
    org_id TEXT COLLATE "C" NOT NULL,
    user_id TEXT COLLATE "C" NOT NULL,
    permission_name TEXT COLLATE "C" NOT NULL,
    conditions TEXT COLLATE "C" NOT NULL,
    justification TEXT COLLATE "C" NOT NULL,
    tags TEXT COLLATE "C" NOT NULL,
    creator_org_id TEXT COLLATE "C" NOT NULL,
    creator_id TEXT COLLATE "C" NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
);
CREATE INDEX temporary_grants_by_user ON temporary_grants (org_id, user_id, expires_at);

CREATE TABLE links (
    token_hash TEXT COLLATE "C" PRIMARY KEY,
    org_id TEXT COLLATE "C" NOT NULL,
    user_id TEXT COLLATE "C" NOT NULL,
    issuer_org_id TEXT COLLATE "C",
    issuer_id TEXT COLLATE "C",
    issuer_key_id TEXT COLLATE "C",
    takes_over BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
);
CREATE INDEX links_by_user ON links (org_id, user_id);

CREATE TABLE audit_entries (
    org_id TEXT COLLATE "C" NOT NULL REFERENCES organizations (id),
    seq BIGINT NOT NULL,
    at BIGINT NOT NULL,
    actor_org_id TEXT COLLATE "C" NOT NULL,
    actor_id TEXT COLLATE "C" NOT NULL,
    actor_label TEXT COLLATE "C" NOT NULL,
    channel TEXT COLLATE "C" NOT NULL,
    api_key_id TEXT COLLATE "C" NOT NULL,
    kind TEXT COLLATE "C" NOT NULL,
    refused BIGINT NOT NULL,
    target_kind TEXT COLLATE "C" NOT NULL,
    target_id TEXT COLLATE "C" NOT NULL,
    target_label TEXT COLLATE "C" NOT NULL,
    summary TEXT COLLATE "C" NOT NULL,
    before_text TEXT COLLATE "C" NOT NULL,
    after_text TEXT COLLATE "C" NOT NULL,
    hash TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (org_id, seq)
);
CREATE INDEX audit_by_actor ON audit_entries (org_id, actor_id, seq);
CREATE INDEX audit_by_target ON audit_entries (org_id, target_id, seq);

CREATE TABLE logins (
    id_hash TEXT COLLATE "C" PRIMARY KEY,
    data TEXT COLLATE "C" NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE UNLOGGED TABLE counters (
    bucket TEXT COLLATE "C" PRIMARY KEY,
    hits BIGINT NOT NULL,
    resets_at BIGINT NOT NULL
);
