//! The same roles and requests for Cedar and Casbin.

use casbin::{CoreApi, DefaultModel, Enforcer, MemoryAdapter, MgmtApi};
use cedar_policy::{Authorizer, Context, Decision, Entities, EntityUid, PolicySet, Request, RestrictedExpression};
use foldhash::HashMap;
use remit::internals::policy::{Action, Condition, Grant, Value};

use crate::Engine;
use crate::workload::{Question, USER};

/// The two arrangements of Cedar come first.
pub fn engines(role: &[Grant], questions: &[Question]) -> [Engine; 3] {
    [
        cedar("Cedar, whole role", role, questions, |_| ""),
        cedar("Cedar, that permission's policies", role, questions, |name| name),
        casbin(role, questions),
    ]
}

/// Grants with the same `key` for their permission share a policy set.
fn cedar(name: &'static str, role: &[Grant], questions: &[Question], key: fn(&str) -> &str) -> Engine {
    let mut texts: HashMap<String, String> = HashMap::default();
    for grant in role {
        texts.entry(key(&grant.permission_name).into()).or_default().push_str(&cedar_policy(grant));
    }
    let sets: HashMap<String, PolicySet> = texts.into_iter().map(|(key, text)| (key, text.parse().unwrap())).collect();
    let requests: Vec<_> = questions.iter().map(|question| (question.0.clone(), cedar_request(question))).collect();
    let (authorizer, entities) = (Authorizer::new(), Entities::empty());
    Engine::new(name, requests, move |(permission, request)| {
        authorizer.is_authorized(request, &sets[key(permission)], &entities).decision() == Decision::Allow
    })
}

fn cedar_policy(grant: &Grant) -> String {
    let test = |(attribute, condition): (&String, &Condition)| match condition {
        Condition::In { values } => format!("{}.contains(context.{attribute})", serde_json::json!(values)),
        _ if attribute == "owner_id" => "context.owner_id == principal".into(),
        _ => format!("context.{attribute} == {}", serde_json::json!(condition.values()[0])),
    };
    let tests = grant.conditions.0.iter().map(test).collect::<Vec<_>>().join(" && ");
    let effect = if grant.action == Action::Allow { "permit" } else { "forbid" };
    format!("{effect}(principal, action == Action::\"{}\", resource) when {{ {tests} }};\n", grant.permission_name)
}

fn cedar_request((permission, attributes): &Question) -> Request {
    let entity = |kind: &str, id: &str| format!("{kind}::\"{id}\"").parse::<EntityUid>().unwrap();
    let expression = |name: &str, value: &Value| match value {
        Value::String(id) if name == "owner_id" => RestrictedExpression::new_entity_uid(entity("User", id)),
        Value::String(text) => RestrictedExpression::new_string(text.clone()),
        Value::Integer(number) => RestrictedExpression::new_long(*number),
        Value::Boolean(truth) => RestrictedExpression::new_bool(*truth),
    };
    let context = Context::from_pairs(attributes.iter().map(|(name, value)| (name.clone(), expression(name, value))));
    Request::new(entity("User", USER), entity("Action", permission), entity("Thing", "1"), context.unwrap(), None)
        .unwrap()
}

/// One line for each grant, where `-` means no condition.
const CASBIN_MODEL: &str = r#"
[request_definition]
r = sub, act, region, owner, level, locked
[policy_definition]
p = act, first, second, third, owner, level, locked, eft
[policy_effect]
e = some(where (p.eft == allow)) && !some(where (p.eft == deny))
[matchers]
m = r.act == p.act && (p.first == "-" || r.region == p.first || r.region == p.second || r.region == p.third) \
  && (p.owner == "-" || r.owner == r.sub) && (p.level == "-" || r.level == p.level) \
  && (p.locked == "-" || r.locked == p.locked)
"#;

fn casbin(role: &[Grant], questions: &[Question]) -> Engine {
    let line = |grant: &Grant| {
        let value = |(attribute, index): (&str, usize)| {
            let value = grant.conditions.0.get(attribute).and_then(|condition| condition.values().get(index));
            value.map_or("-".into(), Value::to_string)
        };
        let values = [("region", 0), ("region", 1), ("region", 2), ("owner_id", 0), ("level", 0), ("locked", 0)];
        [&[grant.permission_name.clone()][..], &values.map(value), &[grant.action.name().to_lowercase()]].concat()
    };
    let enforcer = tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        let model = DefaultModel::from_str(&CASBIN_MODEL.replace("\\\n", "")).await.unwrap();
        let mut enforcer = Enforcer::new(model, MemoryAdapter::default()).await.unwrap();
        enforcer.add_policies(role.iter().map(line).collect()).await.unwrap();
        enforcer
    });
    let request = |(permission, attributes): &Question| {
        (permission.clone(), ["region", "owner_id", "level", "locked"].map(|name| attributes[name].to_string()))
    };
    Engine::new(
        "Casbin",
        questions.iter().map(request).collect(),
        move |(permission, [region, owner, level, locked])| {
            enforcer.enforce((USER, permission, region, owner, level, locked)).unwrap()
        },
    )
}
