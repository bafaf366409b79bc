//! Addresses in the console. They start at its own root, and only [`href`] puts the public URL's path in front,
//! and the organization that is entered.

/// For a link, a form's action or a request that a script makes.
pub fn href(address: &str) -> String {
    #[cfg(feature = "hydrate")]
    let base = leptos::prelude::document().document_element().and_then(|root| root.get_attribute("data-base"));
    #[cfg(feature = "ssr")]
    let (base, address) = (
        use_base_path(),
        &leptos::prelude::use_context::<super::entered::Entered>().unwrap_or_default().locate(address),
    );
    base.unwrap_or_default() + address
}

#[cfg(feature = "ssr")]
pub use server::*;

#[cfg(feature = "ssr")]
mod server {
    use std::fmt;

    use axum::http::Uri;
    use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
    use url::form_urlencoded;

    use crate::console::entered;
    use crate::service::Service;

    /// A path and its query. Whatever is added to either is encoded.
    #[derive(Clone, Debug, Default)]
    pub struct Address {
        path: String,
        query: Vec<(String, String)>,
    }

    impl From<&'static str> for Address {
        fn from(path: &'static str) -> Self {
            Self { path: path.into(), query: Vec::new() }
        }
    }

    impl From<&Uri> for Address {
        fn from(uri: &Uri) -> Self {
            Self::from_parts(uri.path(), uri.query().unwrap_or_default())
        }
    }

    impl Address {
        fn from_parts(path: &str, query: &str) -> Self {
            Self { path: path.into(), query: form_urlencoded::parse(query.as_bytes()).into_owned().collect() }
        }

        /// `wanted` if it is a path on this server, and else the start page, so that nothing leads to another site.
        pub fn local_or_home(wanted: &str) -> Self {
            let is_plain = wanted.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
            let (path, query) = wanted.split_once('?').unwrap_or((wanted, ""));
            let is_local = is_plain && path.starts_with('/') && !path.starts_with("//");
            if is_local { Self::from_parts(path, query) } else { "/".into() }
        }

        /// The start page of another organization.
        pub fn org(id: &str) -> Self {
            Self::from(entered::PREFIX).join(id)
        }

        pub fn role(name: &str) -> Self {
            Self::from("/roles").join(name)
        }

        pub fn group(name: &str) -> Self {
            Self::from("/groups").join(name)
        }

        pub fn guardrail(name: &str) -> Self {
            Self::from("/guardrails").join(name)
        }

        pub fn user(id: &str) -> Self {
            Self::from("/users").join(id)
        }

        pub fn permission(name: &str) -> Self {
            Self::from("/permissions").join(name)
        }

        pub fn path(&self) -> &str {
            &self.path
        }

        pub fn query(&self) -> &[(String, String)] {
            &self.query
        }

        /// One level down, without the query.
        pub fn join(&self, segment: &str) -> Self {
            const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b':');
            Self::from_parts(&format!("{}/{}", self.path, utf8_percent_encode(segment, ENCODED)), "")
        }

        /// One level up, without the query.
        pub fn parent(&self) -> Self {
            let parent = self.path.rsplit_once('/').map(|(parent, _)| parent).filter(|parent| !parent.is_empty());
            Self::from_parts(parent.unwrap_or("/"), "")
        }

        /// The same query on another path.
        pub fn at(&self, path: &'static str) -> Self {
            Self { path: path.into(), query: self.query.clone() }
        }

        /// An empty value removes the parameter.
        pub fn with(&self, name: &str, value: impl ToString) -> Self {
            let (mut address, value) = (self.without(&[name]), value.to_string());
            address.query.extend((!value.is_empty()).then(|| (name.into(), value)));
            address
        }

        pub fn without(&self, names: &[&str]) -> Self {
            self.keeping(|name| !names.contains(&name))
        }

        pub fn only(&self, names: &[&str]) -> Self {
            self.keeping(|name| names.contains(&name))
        }

        fn keeping(&self, is_kept: impl Fn(&str) -> bool) -> Self {
            let query = self.query.iter().filter(|(name, _)| is_kept(name)).cloned().collect();
            Self { path: self.path.clone(), query }
        }

        pub fn href(&self) -> String {
            super::href(&self.to_string())
        }
    }

    impl fmt::Display for Address {
        fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
            let filled = self.query.iter().filter(|(_, value)| !value.is_empty());
            match form_urlencoded::Serializer::new(String::new()).extend_pairs(filled).finish() {
                query if query.is_empty() => f.write_str(&self.path),
                query => write!(f, "{}?{query}", self.path),
            }
        }
    }

    /// The public URL's path.
    pub fn use_base_path() -> Option<String> {
        leptos::prelude::with_context(|service: &Service| service.base_path().to_owned())
    }

    /// The address of the page that is being drawn.
    pub fn use_address() -> Address {
        leptos::prelude::use_context().unwrap_or_default()
    }
}
