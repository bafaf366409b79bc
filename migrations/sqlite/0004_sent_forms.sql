-- Console forms that have been sent, so that none acts twice.
CREATE TABLE sent_forms (
    id_hash TEXT PRIMARY KEY,
    -- Encrypted with a key that only the form itself gives. NULL while it is acting, and empty once it is erased.
    outcome TEXT,
    sent_at BIGINT NOT NULL
);
