//! The organization that a game starts with: people with random roles, and people in places that chance hardly ever
//! puts anyone in.

use super::governing::{Governing, Subject};
use super::*;
use crate::naive::random::Vocabulary;

/// Some grants spell these out.
pub const NAMED_USER: &str = "u1";
pub const NAMED_EMAIL: &str = "boss@acme.example";
/// A name that grants use for a role and for a group, though there is none yet.
pub const SPOKEN_FOR: &str = "Planned";

const ADMINISTERING: [&str; 3] = ["Role:*", "User:*", "Organization:*"];

/// What a role allows in the application. Brute force is slow on placeholders, so most grants have none.
pub fn application(rng: &mut Rng) -> Vocabulary {
    let texts = |texts: &[&str]| texts.iter().map(|&text| text.into()).collect();
    let regions: &[&str] = if rng.u8(..4) == 0 { &["eu", OWN_DESK] } else { &["eu", "us"] };
    let mut attributes = vec![("region", texts(regions))];
    if rng.u8(..4) == 0 {
        attributes.push(("owner_id", texts(&["{self_user_id}", NAMED_USER, "{self_user_email}", NAMED_EMAIL])));
    }
    Vocabulary { patterns: vec!["Doc:*", READ, READ, EDIT], attributes, ordered: Vec::new() }
}

/// A Deny on administering.
pub fn limit(rng: &mut Rng) -> Grant {
    let limits = [
        deny(ASSIGN_ROLE).when("role_name", is("travel")),
        deny(ASSIGN_ROLE).when("user_id", is(NAMED_USER)),
        deny(MODIFY_ROLE).when("role_name", is("r2")),
        deny(UPDATE_USER).when("user_id", is("{self_user_id}")),
        deny(pick(rng, &[UPDATE_USER, DEACTIVATE_USER, RESET_PASSWORD, CREATE_KEY])).when("role_name", is("Travel")),
        deny(pick(rng, &[MODIFY_GROUP, MODIFY_MEMBERS])).when("group_name", is("Staff")),
        deny(pick(rng, &[ASSIGN_ROLE, SET_ATTRIBUTES, UPDATE_USER])).when(THEIR_DESK, is("us")),
        deny("Organization:*"),
        deny("User:*"),
    ];
    pick(rng, &limits)
}

/// Often powerful, since the powerless get no further than the first check.
pub fn random_grants(rng: &mut Rng) -> Vec<Grant> {
    let mut grants: Vec<Grant> = (0..rng.u8(1..=2)).map(|_| application(rng).grant(rng)).collect();
    match rng.u8(..6) {
        0 | 1 => return grants,
        2 | 3 => grants.push(allow("*")),
        _ => grants.extend(ADMINISTERING.into_iter().chain([READ]).map(allow)),
    }
    if rng.bool() {
        grants.push(limit(rng));
    }
    grants
}

/// Someone who tries some kinds of write on certain users, roles and groups.
pub struct Scene {
    pub actor: &'static str,
    pub kinds: &'static [Kind],
    pub users: &'static [&'static str],
    pub roles: &'static [&'static str],
    pub groups: &'static [&'static str],
}

pub const SCENES: [Scene; 21] = {
    use Kind::*;
    const ON_THE_ACCOUNT: &[Kind] =
        &[Assign, Rename, ChangeEmail, SetActive, IssueLink, OpenAccount, GiveTemporary, GiveRole, Import];
    [
        // A junior, and the Denies of seniors.
        Scene {
            actor: "desk",
            kinds: &[
                GiveRole,
                TakeRole,
                AddMember,
                RemoveMember,
                SetGroupRoles,
                DeleteGroup,
                EditRole,
                MoveHolders,
                RolesFile,
            ],
            users: &["director", "writer"],
            roles: &["NoEdit", "Pause", "NoEdit", "NoUs", "Travel"],
            groups: &["Restricted", "Staff"],
        },
        // Denies that hold back temporary grants.
        Scene {
            actor: "desk",
            kinds: &[
                Assign,
                AssignMany,
                Import,
                EditRole,
                EditBase,
                Rebase,
                MoveHolders,
                SetActive,
                IssueLink,
                ChangeEmail,
            ],
            users: &["held", "kept"],
            roles: &["Held", "B2", "Kept", "Travel"],
            groups: &["Staff"],
        },
        // A role out of reach, in a group.
        Scene {
            actor: "desk",
            kinds: &[RenameGroup, RenameRole, AddMember, SetGroupRoles, CreateGroup],
            users: &["split"],
            roles: &["Payroll"],
            groups: &["Shift"],
        },
        // Outranking each of someone's roles, but not all together.
        Scene {
            actor: "desk",
            kinds: ON_THE_ACCOUNT,
            users: &["split"],
            roles: &["Travel", "NoUs"],
            groups: &["Staff"],
        },
        // A colleague with one role more.
        Scene {
            actor: "lucky",
            kinds: ON_THE_ACCOUNT,
            users: &["desk"],
            roles: &["Travel", "NoUs"],
            groups: &["Staff"],
        },
        Scene {
            actor: "lucky",
            kinds: &[GiveRole, Invite, CreateKey, EditRole, CreateGroup, CreateAccount, RenameRole],
            users: &["writer"],
            roles: &["Desk", "Payroll"],
            groups: &["Staff"],
        },
        // An hour's rank, used on oneself, on one's service account, and for keys and links.
        Scene {
            actor: "acting",
            kinds: &[GiveRole, TakeRole, AddMember, RemoveMember, SetGroupRoles, EditRole, MoveHolders, RolesFile],
            users: &["acting", "acting", "bot"],
            roles: &["Badge", "Badge", "Payroll", "Travel"],
            groups: &["Crew", "Crew", "Staff"],
        },
        Scene {
            actor: "acting",
            kinds: &[CreateKey, Invite, IssueLink, OpenAccount, CreateServiceKey, Assign, GiveTemporary],
            users: &["bot", "pipeline", "writer"],
            roles: &["Editor", "Reader"],
            groups: &["Staff"],
        },
        // From a membership that ends to one that lasts.
        Scene { actor: "deputy", kinds: &[RolesFile], users: &[], roles: &["Payroll"], groups: &["Shift", "Club"] },
        // One's own suspension.
        Scene {
            actor: "suspended",
            kinds: &[GiveRole, TakeRole, RemoveMember, EditRole, MoveHolders, DeleteGroup],
            users: &["suspended"],
            roles: &["Pause", "Travel"],
            groups: &["Restricted"],
        },
        // Someone who reaches the records of their own desk, and people at that desk and elsewhere.
        Scene {
            actor: "manager",
            kinds: &[
                SetDesk,
                SetDesk,
                Assign,
                GiveRole,
                TakeRole,
                AddMember,
                Invite,
                EditRole,
                CreateKey,
                GiveTemporary,
            ],
            users: &["local", "abroad", "fenced", "roaming", "manager"],
            roles: &["Local", "Local", "Fence", "Travel"],
            groups: &["Locals"],
        },
        // The help desk of one desk.
        Scene {
            actor: "branch",
            kinds: &[SetDesk, Assign, GiveRole, AddMember, Invite, SetActive, SetGroupRoles, GiveTemporary, Import],
            users: &["local", "abroad", "roaming"],
            roles: &["Local", "Travel"],
            groups: &["Locals", "Staff"],
        },
        // A desk that moves a Deny, or a temporary grant.
        Scene { actor: "desk", kinds: &[SetDesk], users: &["fenced", "roaming", "kept"], roles: &[], groups: &[] },
        // One side of a guardrail, and a way to the other.
        Scene {
            actor: "steward",
            kinds: &[MakeEligible, GroupTerms, Approve, GiveRole, GiveTemporary, SetGroupRoles, Reject],
            users: &["payer"],
            roles: &["Badge"],
            groups: &["Payers"],
        },
        // Both sides of it, and a Deny or an exemption between.
        Scene {
            actor: "steward",
            kinds: &[RemoveInReview, TakeRole, RemoveMember, Assign, EditRole, MakeEligible, MoveHolders],
            users: &["checker", "junior"],
            roles: &["NoEdit", "Travel"],
            groups: &["Restricted"],
        },
        Scene {
            actor: "steward",
            kinds: &[AddMember],
            users: &["payer", "lead"],
            roles: &[],
            groups: &["Leads", "Crew"],
        },
        Scene {
            actor: "steward",
            kinds: &[Assign, Invite, SetActive],
            users: &["payer", "local"],
            roles: &["Editor"],
            groups: &[],
        },
        // Rank that is turned on and off.
        Scene {
            actor: "oncall",
            kinds: &[Activate, EndActivation, GroupTerms, GiveRole, CreateKey, Approve, Request, Withdraw],
            users: &["oncall", "local", "bot"],
            roles: &["Payroll", "Editor", "Pause"],
            groups: &["Rota"],
        },
        // An approver and reviewer of little rank.
        Scene {
            actor: "desk",
            kinds: &[Approve, Reject, RemoveInReview, SetPolicy, DeletePolicy, MakeEligible, GroupTerms],
            users: &["local", "abroad", "director", "writer"],
            roles: &["Travel", "Payroll", "NoEdit"],
            groups: &["Restricted", "Staff"],
        },
        Scene {
            actor: "lucky",
            kinds: &[Approve, CreateGuardrail, EditGuardrail, DeleteGuardrail],
            users: &["abroad"],
            roles: &["Travel"],
            groups: &[],
        },
        // Names that grants spell out.
        Scene {
            actor: "chief",
            kinds: &[RenameRole, RenameGroup, RolesFile, CreateKey, DeleteKey, DeleteServiceKey],
            users: &["bot"],
            roles: &["Travel", "Desk"],
            groups: &["Staff"],
        },
    ]
};

async fn define_roles(app: &TestApp, rng: &mut Rng) {
    let administering = |more: &[&str]| Vec::from_iter(ADMINISTERING.iter().chain(more).map(|name| allow(name)));
    let planning = [
        allow(ASSIGN_ROLE).when("role_name", Condition::In { values: vec!["Travel".into(), SPOKEN_FOR.into()] }),
        allow(MODIFY_MEMBERS).when("group_name", is(pick(rng, &["Staff", SPOKEN_FOR]))),
    ];
    let at_own_desk = |permission| allow(permission).when("region", is(OWN_DESK));
    let for_own_people = [ASSIGN_ROLE, INVITE_USER, SET_ATTRIBUTES, DEACTIVATE_USER, MODIFY_MEMBERS, CREATE_TEMPORARY]
        .map(|permission| allow(permission).when(THEIR_DESK, is(OWN_DESK)));
    let roles = [
        new_role("Local", &[at_own_desk(READ)]),
        new_role("Fence", &[deny("Doc:*").when("region", Condition::NotEquals { value: OWN_DESK.into() })]),
        new_role("Manager", &[administering(&[]), vec![at_own_desk("Doc:*")]].concat()),
        new_role("Branch", &[&for_own_people[..], &[READ, GET_USER, GET_ROLE, MODIFY_GROUP].map(allow)].concat()),
        base_role("B0", &[application(rng).grant(rng)]),
        base_role("B1", &[allow(READ), deny(EDIT).when("region", is("us"))]),
        base_role("B2", &[deny(EDIT)]),
        heir("Held", "B2", &[allow(READ)]),
        new_role("Kept", &[deny("Doc:*").when("region", is("us"))]),
        new_role("Clerk", &administering(&[])),
        new_role("Desk", &administering(&[READ])),
        new_role("Chief", &administering(&["Doc:*"])),
        new_role("Planner", &planning),
        new_role("Steward", &["Role:*", "User:*", "Doc:*"].map(allow)),
        new_role("Travel", &[allow(READ).when("region", is("eu"))]),
        new_role("Badge", &[allow(READ).when("region", is("us"))]),
        new_role("Payroll", &[allow(EDIT).when("region", is("eu"))]),
        new_role("NoEdit", &[deny(EDIT)]),
        new_role("Pause", &[deny(EDIT)]),
        new_role("NoUs", &[deny(READ).when("region", is("us"))]),
    ];
    for role in roles {
        app.define(role).await;
    }
    for number in 0..4 {
        let base = pick(rng, &[None, Some("B0"), Some("B1")]).map(|name| Base::Named(name.into()));
        app.define(NewRole { base, ..new_role(&format!("R{number}"), &random_grants(rng)) }).await;
    }
}

/// The users' primary roles.
const PEOPLE: [(&str, &str); 30] = [
    ("u0", "R0"),
    (NAMED_USER, "R1"),
    ("u2", "R2"),
    ("u3", "R3"),
    ("partner", OWNER_ROLE),
    ("admin", ADMINISTRATOR_ROLE),
    ("support", SUPPORT_ROLE),
    ("held", "Held"),
    ("kept", "Kept"),
    ("desk", "Desk"),
    ("lucky", "Desk"),
    ("acting", "Desk"),
    ("deputy", "Desk"),
    ("split", "Clerk"),
    ("chief", "Chief"),
    ("suspended", "Chief"),
    ("director", "Chief"),
    ("writer", "Editor"),
    ("manager", "Manager"),
    ("branch", "Branch"),
    ("local", "Local"),
    ("abroad", "Local"),
    ("roaming", "Local"),
    ("fenced", "Reader"),
    ("steward", "Steward"),
    ("payer", "Payroll"),
    ("checker", "Editor"),
    ("junior", "Editor"),
    ("lead", "Editor"),
    ("oncall", "Desk"),
];

impl Game {
    /// Like a move, but nobody judges it.
    async fn arrange(&mut self, actor: &User, write: Write) {
        let caller = self.app.caller(actor).await;
        Box::pin(self.perform(&write, &actor.into(), &caller)).await.unwrap();
    }

    pub(super) async fn new(seed: u64) -> Self {
        let (app, mut rng) = (office().await, Rng::with_seed(seed));
        app.add_user_attribute(DESK, "string").await;
        define_roles(&app, &mut rng).await;
        let people = PEOPLE.map(|(id, role)| NewUser { id: Some(id.into()), ..new_user(id, role) });
        app.service.add_users(&app.boss().await, people.into()).await.unwrap();
        for (name, role) in [("bot", "Reader"), ("pipeline", "Editor"), ("robot", "Chief")] {
            let new = NewServiceAccount { name: name.into(), role_name: role.into(), ..Default::default() };
            app.service.create_service_account(&app.boss().await, &new).await.unwrap();
        }
        // The same names and ids as in the organization under test.
        let file = app.service.export_definition(&app.boss().await).unwrap().to_yaml().unwrap();
        for owner in [app.add_org(OPERATOR, true).await, app.add_org(NEIGHBOUR, false).await] {
            let (caller, user_ids) = (app.caller(&owner).await, &[NAMED_USER.to_owned()]);
            app.service.apply_definition(&caller, file.as_bytes(), ApplyOptions::default()).await.unwrap();
            let new = NewUser { id: Some(NAMED_USER.into()), ..new_user(NAMED_USER, &format!("R{}", rng.u8(..4))) };
            app.service.invite(&app.caller(&owner).await, new).await.unwrap();
            let (of, action) =
                (HoldingOf::Role(pick(&mut rng, &["Chief", "Desk"])), HoldingAction::Give(Some(hours(30))));
            app.service.change_holding(&caller, HoldingRequest { of, user_ids, action }).await.unwrap();
        }
        let store = Store::open(&app.database.url).await.unwrap();
        let world = World::read(&store, app.service.now()).await;
        let mut game = Self { app, store, rng, world, held: Held::default(), earlier: Vec::new(), serial: 0 };
        game.hand_out().await;
        game.read_again().await;
        Box::pin(game.govern()).await;
        let (owner, key) = (game.app.owner.clone(), game.held.keys[0].0.clone());
        for user in ["acting", "lucky"] {
            game.arrange(&owner, Write::KeySignIn { key: key.clone(), user: user.into() }).await;
        }
        game.read_again().await;
        game
    }

    async fn hand_out(&mut self) {
        let (owner, home) = (self.app.owner.clone(), self.world.home.clone());
        let user = |name| home.user_called(name).unwrap();
        let give = |lasts: Option<i64>| HoldingAction::Give(lasts.map(hours));
        let group = |name: &str, role: &str| Write::CreateGroup { name: name.into(), roles: vec![role.into()] };
        let extra = |name, role: &str, lasts| Write::ExtraRole {
            user: user(name).id.clone(),
            role: role.into(),
            action: give(lasts),
        };
        let member = |name, group: &str, lasts| Write::Membership {
            users: vec![user(name).id.clone()],
            group: group.into(),
            action: give(lasts),
        };
        let lend = |name, grant| Write::GiveTemporary { user: user(name).id.clone(), grant, lasts: days(30) };
        let key = |name| Write::CreateServiceKey { account: user(name).id.clone(), lasts: days(30) };
        let mut writes = vec![
            group("Staff", "Travel"),
            group("Crew", "Badge"),
            group("Restricted", "NoEdit"),
            group("Shift", "Payroll"),
            group("Locals", "Local"),
            extra("fenced", "Fence", None),
            lend("roaming", allow(EDIT).when("region", is(OWN_DESK))),
            Write::CreateGroup { name: "Club".into(), roles: Vec::new() },
            Write::CreateGroup { name: "Leads".into(), roles: Vec::new() },
            Write::CreateGroup { name: "Payers".into(), roles: Vec::new() },
            Write::CreateGroup { name: "Rota".into(), roles: Vec::new() },
            member("payer", "Payers", None),
            member("oncall", "Rota", None),
            member("junior", "Restricted", None),
            extra("checker", "NoEdit", None),
            extra("deputy", "Chief", Some(100)),
            member("deputy", "Shift", Some(100)),
            member("deputy", "Club", None),
            member("director", "Restricted", None),
            member("director", "Staff", None),
            extra("director", "Pause", Some(5)),
            extra("writer", "NoEdit", pick(&mut self.rng, &[None, Some(30)])),
            extra("split", "Reader", pick(&mut self.rng, &[None, Some(100)])),
            extra("lucky", "Payroll", None),
            extra("acting", "Chief", Some(100)),
            extra("acting", "Badge", None),
            member("acting", "Crew", None),
            extra("suspended", "Pause", Some(30)),
            member("suspended", "Restricted", Some(5)),
            lend("held", allow("Doc:*")),
            lend("kept", allow("Doc:*")),
            lend("support", allow(MODIFY_ROLE).when("role_name", is("Travel"))),
            key("robot"),
            Write::CreateKey(new_key("Chief")),
            Write::CreateKey(new_key(ADMINISTRATOR_ROLE)),
        ];
        let desks = [("manager", "eu"), ("branch", "eu"), ("local", "eu"), ("fenced", "eu"), ("abroad", "us")];
        writes.extend(desks.map(|(name, desk)| Write::SetDesk(name.into(), Some(desk))));
        for name in ["u0", NAMED_USER, "u2", "u3", "partner", "admin"] {
            writes.push(Write::SetDesk(name.into(), pick(&mut self.rng, &DESKS)));
            let role = pick(&mut self.rng, &["R0", "R1", "R2", "R3", "B0", "Travel", "NoUs", "Payroll"]);
            writes.push(extra(name, role, pick(&mut self.rng, &[None, Some(1), Some(30)])));
        }
        for write in writes {
            self.arrange(&owner, write).await;
        }
        self.arrange(user("acting"), key("bot")).await;
    }

    /// The guardrails come last, since some of the cast break them.
    async fn govern(&mut self) {
        let (owner, home) = (self.app.owner.clone(), self.world.home.clone());
        let role = |name: &str| Subject::Role(name.into());
        let eligible =
            |user, name| role(name).held_by(user, HoldingAction::MakeEligible { lasts: None, max_duration: hours(30) });
        let policy = |subject, approvals, max_duration| {
            Governing::SetPolicy(subject, NewRequestPolicy { approvals, max_duration, ..Default::default() }).into()
        };
        let crew = Subject::Group("Crew".into());
        let guardrail = |name: &str, never| {
            Governing::CreateGuardrail(WrittenGuardrail {
                name: name.into(),
                never,
                except_groups: vec!["Leads".into()],
                ..Default::default()
            })
            .into()
        };
        let sides = [allow(EDIT).when("region", is("eu")), allow(READ).when("region", is("us"))];
        let writes = [
            eligible("oncall", "Chief"),
            eligible("oncall", "Pause"),
            eligible("kept", "NoUs"),
            Governing::GroupTerms { group: "Rota".into(), role: "Payroll".into(), most: Some(hours(5)) }.into(),
            policy(role("Badge"), 1, None),
            policy(role("Travel"), 2, None),
            policy(role("Payroll"), 1, Some(hours(30))),
            policy(crew.clone(), 1, Some(hours(30))),
            guardrail("Four eyes", sides.map(|side| vec![side]).into()),
            guardrail("Own desk", vec![vec![allow(EDIT).when("region", is(OWN_DESK))], vec![allow(ASSIGN_ROLE)]]),
        ];
        for write in writes {
            self.arrange(&owner, write).await;
        }
        let asked = [
            ("payer", role("Badge")),
            ("payer", crew),
            ("local", role("Payroll")),
            ("abroad", role("Travel")),
            ("oncall", role("Travel")),
        ];
        let asked = asked.into_iter().map(|(user, subject)| (user, Governing::Request(subject, None)));
        for (user, write) in asked.chain([("oncall", Governing::Activate("Chief".into(), hours(30)))]) {
            self.arrange(home.user(user).unwrap(), write.into()).await;
        }
        let texts = |texts: &[&str]| texts.iter().map(|&text| text.into()).collect();
        let review = NewReview {
            name: "Quarterly".into(),
            role_names: texts(&["NoEdit", "Pause", "Local", "Held", "Payroll"]),
            group_names: texts(&["Restricted", "Staff"]),
            reviewers: texts(&["steward", "desk", "acting", "director", "admin", "u0"]),
            due_at: self.world.now + days(30),
            ..NewReview::default()
        };
        self.app.service.open_review(&self.app.boss().await, &review).await.unwrap();
        self.read_again().await;
    }
}
