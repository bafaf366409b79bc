//! What a roles file holds. Its field names are the REST API's.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize, Serializer};
use serde_saphyr::FlowMap;
use utoipa::ToSchema;

use super::blanks;
use crate::model::catalog::{Attribute, Permission};
use crate::model::definition::Definition;
use crate::model::group::{EligibleRole, Group};
use crate::model::role::{FrontendView, Role};
use crate::model::user_attribute::{UserAttribute, UserAttributeType};
use crate::model::{Error, Result};
use crate::policy::{Action, Condition, Grant, UserValue, Value, fold};
use crate::service::guardrails::draft::WrittenGuardrail;

/// An application's catalog and an organization's roles and groups, without ids.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "a roles file, with version, permissions and roles")]
#[schema(as = RolesFile)]
pub struct Document {
    /// The file's format, which is 1.
    #[schema(value_type = u32, minimum = 1, maximum = 1)]
    pub version: Format,
    /// A file without this key leaves them alone, even with `prune`.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "tidy_user_attributes")]
    pub user_attributes: Option<Vec<UserAttribute>>,
    /// The application's own. Built-in permissions are not listed.
    #[serde(default, serialize_with = "tidy_permissions", deserialize_with = "blanks::permissions")]
    pub permissions: Vec<Permission>,
    #[serde(default, deserialize_with = "blanks::or_default")]
    pub roles: Vec<WrittenRole>,
    /// Without their members. A file without this key leaves the groups alone, even with `prune`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub groups: Option<Vec<WrittenGroup>>,
    /// A file without this key leaves the guardrails alone, even with `prune`.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "tidy_guardrails")]
    pub guardrails: Option<Vec<WrittenGuardrail>>,
    /// What must hold once the file is applied. They are checked, and not stored.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "blanks::or_default")]
    pub expectations: Vec<Expectation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Format(u32);

impl Format {
    pub const CURRENT: Self = Self(1);
}

impl TryFrom<Value> for Format {
    type Error = String;

    fn try_from(written: Value) -> Result<Self, String> {
        let known = Self::CURRENT.0;
        match written {
            Value::Integer(number) if number == i64::from(known) => Ok(Self::CURRENT),
            Value::Integer(number) => {
                Err(format!("this release of Remit reads version {known} of the roles file, not {number}"))
            }
            _ => Err(format!("the version is a number without quotes, such as {known}")),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "a role, with name, description and permission_grants")]
#[schema(as = RolesFileRole)]
pub struct WrittenRole {
    pub name: String,
    /// The role to rename, if there is none of this name yet.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub renamed_from: Option<String>,
    pub description: String,
    #[serde(default, deserialize_with = "blanks::or_default")]
    pub frontend_view: FrontendView,
    #[serde(default, skip_serializing_if = "std::ops::Not::not", deserialize_with = "blanks::or_default")]
    pub is_base_role: bool,
    /// The base role's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inherited_from: Option<String>,
    #[serde(serialize_with = "tidy_grants")]
    pub permission_grants: Vec<Grant>,
}

impl From<&Role> for WrittenRole {
    fn from(role: &Role) -> Self {
        Self {
            name: role.name.clone(),
            renamed_from: None,
            description: role.description.clone(),
            frontend_view: role.substance.frontend_view,
            is_base_role: role.is_base_role,
            inherited_from: role.base().map(|base| base.name.clone()),
            permission_grants: role.substance.grants.clone(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "a group, with name and role_names")]
#[schema(as = RolesFileGroup)]
pub struct WrittenGroup {
    pub name: String,
    /// The group to rename, if there is none of this name yet.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub renamed_from: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty", deserialize_with = "blanks::or_default")]
    pub description: String,
    #[serde(default, deserialize_with = "blanks::or_default")]
    pub role_names: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "blanks::or_default")]
    pub eligible_roles: Vec<EligibleRole>,
}

impl WrittenGroup {
    /// Its roles go by name: their order means nothing, so it must not show in the text.
    pub fn of(group: &Group, definition: &Definition) -> Self {
        let (mut role_names, mut eligible_roles) = definition.roles_by_terms(group);
        role_names.sort_by_cached_key(|name| fold(name));
        eligible_roles.sort_by_cached_key(|role| fold(&role.role_name));
        let (name, description) = (group.name.clone(), group.description.clone());
        Self { name, renamed_from: None, description, role_names, eligible_roles }
    }
}

/// Has either `may` or `may_not`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an expectation, with role and either may or may_not")]
#[schema(as = RolesFileExpectation)]
pub struct Expectation {
    pub role: String,
    /// A permission that the role's holders must have.
    pub may: Option<String>,
    /// A permission that they must not have.
    pub may_not: Option<String>,
    /// A placeholder such as `{self_user_id}` stands for the holder's own value.
    #[serde(default, deserialize_with = "blanks::or_default")]
    pub attributes: IndexMap<String, Option<Value>>,
    /// The holder's. They lack any other, unless `attributes` has its placeholder.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty", deserialize_with = "blanks::or_default")]
    #[schema(value_type = std::collections::HashMap<String, crate::model::user_attribute::UserValueOrNull>)]
    pub user_attributes: IndexMap<String, Option<UserValue>>,
}

impl Document {
    pub fn to_yaml(&self) -> Result<String> {
        // Folding a long text over several lines would make a one-word edit a large diff.
        let options = serde_saphyr::ser_options! { compact_list_indent: false, prefer_block_scalars: false };
        serde_saphyr::to_string_with_options(self, options).map_err(Error::internal)
    }
}

/// Each entry on one line, sorted: a change of order alone is never stored, so it must not show in the text.
type Lines<'a, T> = std::collections::BTreeMap<&'a String, FlowMap<&'a T>>;

fn lines<T>(map: &IndexMap<String, T>) -> Lines<'_, T> {
    map.iter().map(|(name, value)| (name, FlowMap(value))).collect()
}

fn tidy_user_attributes<S: Serializer>(all: &Option<Vec<UserAttribute>>, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Tidy<'a> {
        name: &'a str,
        #[serde(rename = "type")]
        kind: UserAttributeType,
        #[serde(skip_serializing_if = "str::is_empty")]
        description: &'a str,
        #[serde(skip_serializing_if = "<[String]>::is_empty")]
        suggestions: &'a [String],
    }
    serializer.collect_seq(all.iter().flatten().map(|UserAttribute { name, kind, description, suggestions }| Tidy {
        name,
        kind: *kind,
        description,
        suggestions,
    }))
}

fn tidy_permissions<S: Serializer>(permissions: &[Permission], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Tidy<'a> {
        name: &'a str,
        #[serde(skip_serializing_if = "str::is_empty")]
        description: &'a str,
        #[serde(skip_serializing_if = "Lines::is_empty")]
        attributes: Lines<'a, Attribute>,
    }
    serializer.collect_seq(permissions.iter().map(|Permission { name, description, attributes }| Tidy {
        name,
        description,
        attributes: lines(attributes),
    }))
}

fn tidy_guardrails<S: Serializer>(all: &Option<Vec<WrittenGuardrail>>, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Set<'a>(#[serde(serialize_with = "tidy_grants")] &'a [Grant]);
    #[derive(Serialize)]
    struct Tidy<'a> {
        name: &'a str,
        #[serde(skip_serializing_if = "str::is_empty")]
        description: &'a str,
        never: Vec<Set<'a>>,
        #[serde(skip_serializing_if = "<[String]>::is_empty")]
        except_roles: &'a [String],
        #[serde(skip_serializing_if = "<[String]>::is_empty")]
        except_groups: &'a [String],
    }
    serializer.collect_seq(all.iter().flatten().map(|each| Tidy {
        name: &each.name,
        description: &each.description,
        never: each.never.iter().map(|set| Set(set)).collect(),
        except_roles: &each.except_roles,
        except_groups: &each.except_groups,
    }))
}

fn tidy_grants<S: Serializer>(grants: &[Grant], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Tidy<'a> {
        action: &'a Action,
        permission_name: &'a str,
        #[serde(skip_serializing_if = "Lines::is_empty")]
        conditions: Lines<'a, Condition>,
        #[serde(skip_serializing_if = "Option::is_none")]
        description: &'a Option<String>,
    }
    serializer.collect_seq(grants.iter().map(|Grant { action, permission_name, conditions, description }| Tidy {
        action,
        permission_name,
        conditions: lines(&conditions.0),
        description,
    }))
}
