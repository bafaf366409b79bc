-- Where a page of a list ended, under its continuation token.
CREATE TABLE bookmarks (
    id TEXT PRIMARY KEY,
    position TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);

-- A JSON list. While it is empty, every AuthZEN subject is taken for a user.
ALTER TABLE organizations ADD COLUMN subject_types TEXT NOT NULL DEFAULT '[]';
