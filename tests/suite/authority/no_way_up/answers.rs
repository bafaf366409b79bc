//! What the application is told: check, filter and who must all agree with the model.

use std::collections::BTreeSet;

use super::access::request;
use super::*;

pub type Probe<'a> = (&'static str, [(&'static str, &'a str); 2]);

pub fn probes<'a>(user_id: &'a str, email: &'a str) -> Vec<Probe<'a>> {
    let in_region = |region| [user_id, email, NAMED_USER, "x"].map(|owner| [("region", region), ("owner_id", owner)]);
    let requests = || ["eu", "us"].into_iter().flat_map(in_region);
    [READ, EDIT].into_iter().flat_map(|name| requests().map(move |each| (name, each))).collect()
}

impl Game {
    /// Asks about each user who is not as they were `before`, and about one more.
    pub(super) async fn check_answers(&mut self, before: &World, context: &str) {
        let (service, home, now) = (&self.app.service, &self.world.home, self.world.now);
        let owner = home.users.iter().find(|user| user.active && user.role_name == OWNER_ROLE).unwrap();
        let (caller, anyone) = (self.app.caller(owner).await, self.rng.choice(&home.users).unwrap());
        for person in home.people().filter(|it| it.id == anyone.id || before.home.person(it.id).as_ref() != Some(it)) {
            let (id, probes) = (Some(person.id), probes(person.id, &person.holder.email));
            let access = person.access_at(now);
            for permission in [READ, EDIT] {
                let filter = service.filter_for(&caller, id, permission, false).await.unwrap();
                for (_, attributes) in probes.iter().filter(|probe| probe.0 == permission) {
                    let checked = service.check(&caller, id, &question(permission, attributes), false).await.unwrap();
                    let answers = [checked.allowed, naive::selects(&filter, &request(attributes))];
                    let expected = [naive::allows(&access, &person.holder, permission, &request(attributes)); 2];
                    assert_eq!(
                        answers, expected,
                        "check and filter of {id:?}, {permission}, {attributes:?}: {context}"
                    );
                }
            }
        }
        let (permission, attributes) = pick(&mut self.rng, &probes(&anyone.id, &anyone.email));
        let listed = service.who(&caller, &question(permission, &attributes), PageRequest::first(1_000)).await.unwrap();
        let listed: BTreeSet<&str> = listed.users.items.iter().map(|user| &*user.id).collect();
        let expected = home.people().filter(|person| person.allows(now, permission, &attributes)).map(|it| it.id);
        assert_eq!(listed, expected.collect(), "who has {permission} on {attributes:?}: {context}");
    }
}
