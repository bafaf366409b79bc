-- Set once anyone is given an extra role. Until then no query needs to look for one.
ALTER TABLE organizations ADD COLUMN has_extra_roles BIGINT NOT NULL DEFAULT 0;

CREATE TABLE extra_roles (
    org_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    role_key TEXT NOT NULL REFERENCES roles (role_key),
    -- NULL for no end.
    expires_at BIGINT,
    PRIMARY KEY (org_id, user_id, role_key),
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
) WITHOUT ROWID;
CREATE INDEX extra_roles_by_role ON extra_roles (role_key, user_id, expires_at);
CREATE INDEX extra_roles_by_end ON extra_roles (expires_at) WHERE expires_at IS NOT NULL;

CREATE TABLE user_groups (
    id TEXT PRIMARY KEY,
    org_id TEXT NOT NULL REFERENCES organizations (id),
    name TEXT NOT NULL,
    name_hash TEXT NOT NULL,
    description TEXT NOT NULL,
    -- A JSON list.
    role_keys TEXT NOT NULL,
    revision BIGINT NOT NULL,
    -- The organization's revision when this row last changed.
    changed_in BIGINT NOT NULL,
    -- Its rows in group_members, ended ones too.
    members BIGINT NOT NULL,
    UNIQUE (org_id, name_hash)
);
CREATE INDEX user_groups_by_change ON user_groups (org_id, changed_in);

CREATE TABLE group_members (
    org_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    group_id TEXT NOT NULL REFERENCES user_groups (id) ON DELETE CASCADE,
    -- A copy of the user's, so that an index has a group's members in order.
    email TEXT NOT NULL,
    expires_at BIGINT,
    PRIMARY KEY (org_id, user_id, group_id),
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
) WITHOUT ROWID;
CREATE INDEX group_members_in_order ON group_members (group_id, email, expires_at);
CREATE INDEX group_members_by_end ON group_members (expires_at, group_id) WHERE expires_at IS NOT NULL;

-- What a service account is for. NULL for a person.
ALTER TABLE users ADD COLUMN purpose TEXT;
CREATE INDEX service_accounts ON users (org_id, first_name, email) WHERE purpose IS NOT NULL;

CREATE TABLE service_keys (
    id TEXT PRIMARY KEY,
    org_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    name TEXT NOT NULL,
    secret_hash TEXT NOT NULL,
    creator_org_id TEXT NOT NULL,
    creator_id TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    last_used_at BIGINT,
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
);
CREATE INDEX service_keys_by_account ON service_keys (org_id, user_id);
