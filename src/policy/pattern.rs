//! The names of permissions, and the wildcards over them.

/// A wildcard's `*` comes after one of these.
pub const SEPARATORS: [char; 3] = [':', '.', '/'];

/// The permissions that a grant's `permission_name` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern<'a> {
    /// All whose names start with this, which is empty or ends in a separator. So of two wildcards, either one includes
    /// the other or they share nothing.
    Wildcard(&'a str),
    Exact(&'a str),
}

impl<'a> Pattern<'a> {
    pub fn of(name: &'a str) -> Self {
        match name.strip_suffix('*') {
            Some(prefix) if prefix.is_empty() || prefix.ends_with(SEPARATORS) => Self::Wildcard(prefix),
            _ => Self::Exact(name),
        }
    }

    /// Also takes a wildcard, which matches when this pattern includes all of it.
    pub fn matches(self, permission: &str) -> bool {
        match self {
            Self::Wildcard(prefix) => permission.starts_with(prefix),
            Self::Exact(name) => name == permission,
        }
    }

    /// Whether some permission matches both.
    pub fn overlaps(self, other: Self) -> bool {
        let text = |pattern: Self| match pattern {
            Self::Wildcard(text) | Self::Exact(text) => text,
        };
        self.matches(text(other)) || other.matches(text(self))
    }

    /// Where its matches are in a sorted list of names.
    pub fn range_in(self, names: &[String]) -> std::ops::Range<usize> {
        let (Self::Wildcard(first) | Self::Exact(first)) = self;
        let start = names.partition_point(|name| name.as_str() < first);
        start..start + names[start..].partition_point(|name| self.matches(name))
    }
}

/// The prefixes of the wildcards that match `name`, `*` aside, from the widest to the narrowest.
pub fn prefixes(name: &str) -> impl DoubleEndedIterator<Item = &str> {
    let separators = name.bytes().enumerate().filter(|&(_, byte)| SEPARATORS.contains(&char::from(byte)));
    separators.map(|(position, _)| &name[..=position])
}

/// A permission's name in its two halves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halves<'a> {
    pub category: &'a str,
    /// The category and its separator.
    pub prefix: &'a str,
    pub action: &'a str,
}

impl<'a> Halves<'a> {
    /// The action follows the last colon, or without one the last dot or slash. Without any it is empty.
    pub fn of(name: &'a str) -> Self {
        match name.rfind(':').or_else(|| name.rfind(SEPARATORS)) {
            Some(end) => Self { category: &name[..end], prefix: &name[..=end], action: &name[end + 1..] },
            None => Self { category: name, prefix: name, action: "" },
        }
    }
}
