-- Set for an eligible role: for how long it can be turned on at a time, in microseconds.
ALTER TABLE extra_roles ADD COLUMN max_duration BIGINT;
-- A JSON object: the same for those of its roles that are eligible.
ALTER TABLE user_groups ADD COLUMN eligible TEXT NOT NULL DEFAULT '{}';
-- A JSON list of the eligible roles that are turned on, and when the last of them ends.
ALTER TABLE users ADD COLUMN activations TEXT;
ALTER TABLE users ADD COLUMN activated_until BIGINT;
CREATE INDEX users_activated ON users (org_id, activated_until) WHERE activated_until IS NOT NULL;

-- The column `definition` is JSON, here and below.
CREATE TABLE guardrails (
    id TEXT PRIMARY KEY,
    org_id TEXT NOT NULL REFERENCES organizations (id),
    definition TEXT NOT NULL
);
CREATE INDEX guardrails_by_org ON guardrails (org_id);

-- Set once anything is requestable or reviewed. Until then no page needs to look for what waits.
ALTER TABLE organizations ADD COLUMN has_inbox BIGINT NOT NULL DEFAULT 0;

CREATE TABLE request_policies (
    org_id TEXT NOT NULL REFERENCES organizations (id),
    -- A role's key or a group's id, here and below.
    held TEXT NOT NULL,
    definition TEXT NOT NULL,
    PRIMARY KEY (org_id, held)
);

CREATE TABLE access_requests (
    id TEXT PRIMARY KEY,
    org_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    held TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    -- It stays set when the request lapses by its age.
    is_pending BIGINT NOT NULL,
    definition TEXT NOT NULL,
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
);
CREATE INDEX access_requests_by_user ON access_requests (org_id, user_id, created_at);
CREATE INDEX access_requests_pending ON access_requests (org_id, created_at) WHERE is_pending = 1;

CREATE TABLE reviews (
    id TEXT PRIMARY KEY,
    org_id TEXT NOT NULL REFERENCES organizations (id),
    opened_at BIGINT NOT NULL,
    is_closed BIGINT NOT NULL,
    -- When it is due, or the next one opens.
    chore_at BIGINT,
    definition TEXT NOT NULL
);
CREATE INDEX reviews_by_org ON reviews (org_id, opened_at);
CREATE INDEX reviews_by_chore ON reviews (chore_at) WHERE chore_at IS NOT NULL;

-- Evidence, so it outlives its user, role and group.
CREATE TABLE review_items (
    review_id TEXT NOT NULL REFERENCES reviews (id),
    number BIGINT NOT NULL,
    user_id TEXT NOT NULL,
    user_label TEXT NOT NULL,
    via TEXT NOT NULL,
    held TEXT NOT NULL,
    name TEXT NOT NULL,
    is_eligible BIGINT NOT NULL,
    expires_at BIGINT,
    -- `undecided`, or the outcome that `decision` has as JSON.
    outcome TEXT NOT NULL,
    decision TEXT,
    PRIMARY KEY (review_id, number)
) WITHOUT ROWID;
CREATE INDEX review_items_by_outcome ON review_items (review_id, outcome, number);

-- From when it is known what people held. A new organization has 0.
ALTER TABLE organizations ADD COLUMN history_since BIGINT NOT NULL DEFAULT 0;
UPDATE organizations SET history_since = unixepoch() * 1000000;
ALTER TABLE extra_roles ADD COLUMN held_since BIGINT NOT NULL DEFAULT 0;
ALTER TABLE group_members ADD COLUMN held_since BIGINT NOT NULL DEFAULT 0;

-- What is no longer so, and each activation. Primary roles and states follow one another, so they start at 0.
CREATE TABLE past_holdings (
    org_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    -- `primary`, `extra`, `group`, `activation`, `active` or `deactivated`.
    kind TEXT NOT NULL,
    held TEXT NOT NULL,
    name TEXT NOT NULL,
    max_duration BIGINT,
    held_since BIGINT NOT NULL,
    held_until BIGINT NOT NULL,
    PRIMARY KEY (org_id, user_id, held_until, kind, held),
    FOREIGN KEY (org_id, user_id) REFERENCES users (org_id, id) ON DELETE CASCADE
) WITHOUT ROWID;

-- A group as it was until it was changed or deleted.
CREATE TABLE past_groups (
    org_id TEXT NOT NULL REFERENCES organizations (id),
    group_id TEXT NOT NULL,
    held_until BIGINT NOT NULL,
    definition TEXT NOT NULL,
    PRIMARY KEY (group_id, held_until)
) WITHOUT ROWID;

-- A JSON object.
ALTER TABLE organizations ADD COLUMN usage_settings TEXT NOT NULL DEFAULT '{"unrecorded":[],"is_made_up":false}';

-- It has no other index, and no foreign key, since it is written at the rate of the checks.
CREATE TABLE asked_questions (
    org_id TEXT NOT NULL,
    user_id TEXT NOT NULL,
    digest BIGINT NOT NULL,
    permission_name TEXT NOT NULL,
    attributes TEXT NOT NULL,
    answer BIGINT NOT NULL,
    last_at BIGINT NOT NULL,
    hits BIGINT NOT NULL,
    earlier_hits TEXT NOT NULL,
    PRIMARY KEY (org_id, user_id, digest)
) WITHOUT ROWID;

CREATE TABLE usage_days (
    org_id TEXT NOT NULL REFERENCES organizations (id),
    -- Since 1970, in UTC.
    day BIGINT NOT NULL,
    allowed BIGINT NOT NULL,
    refused BIGINT NOT NULL,
    dropped BIGINT NOT NULL,
    PRIMARY KEY (org_id, day)
);

CREATE TABLE usage_sizes (
    org_id TEXT PRIMARY KEY REFERENCES organizations (id),
    -- The organization has no more rows in asked_questions than this.
    at_most BIGINT NOT NULL,
    -- The day on which those that are too old were last deleted.
    aged_on BIGINT NOT NULL,
    -- Some that were asked up to this time were deleted early.
    forgotten_until BIGINT NOT NULL
);

-- Whom each recent revision touched, so that a server that is behind need not forget everyone.
CREATE TABLE revisions (
    org_id TEXT NOT NULL,
    revision BIGINT NOT NULL,
    at BIGINT NOT NULL,
    -- As JSON.
    touched TEXT NOT NULL,
    PRIMARY KEY (org_id, revision)
);
