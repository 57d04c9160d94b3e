use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::*;

fn text(text: &str) -> Data {
    Data::Text(text.into())
}

fn job(number: i64) -> Data {
    Data::List(vec![text("job"), Data::Integer(number)])
}

fn any_job() -> Pattern {
    vec![vec![Test::Equal(text("job"))], Vec::new()].try_into().unwrap()
}

#[test]
fn fields_match_by_value_by_comparison_and_by_expression() {
    let matches =
        |first: Test, second: Test| Pattern::try_from(vec![vec![first], vec![second]]).unwrap().matches(&job(60));
    let (named, above) =
        (|it: &str| Test::Expression(it.into()), |it| Test::Compare(Comparison::Above, Data::Real(it)));
    assert!(matches(named("^j.b$"), Test::Equal(Data::Real(60.0))) && matches(Test::Equal(text("job")), above(59.5)));
    assert!(!matches(named("^ob"), above(0.0)) && !matches(named(""), above(60.0)) && !matches(above(0.0), above(0.0)));
    assert!(!any_job().matches(&Data::List(vec![text("job")])));
    assert!(Pattern::try_from(vec![vec![named("(")]]).unwrap_err().ends_with("unclosed group"));
}

struct Member {
    space: Space,
    search: Option<u64>,
    /// Found, and not yet with the task.
    in_hand: Option<Find>,
    is_cut_off: bool,
    is_dead: bool,
}

/// Five members on a network that loses, doubles and reorders. The first writes, as does the second, which also takes.
struct Simulation {
    members: Vec<Member>,
    in_flight: Vec<(usize, usize, Note)>,
    random: Pcg64,
    now: Steady,
    searches: u64,
    taken: Vec<i64>,
}

impl Simulation {
    fn id(index: usize) -> MemberId {
        MemberId(index as u64 + 1)
    }

    fn act(&mut self, index: usize, act: impl FnOnce(&mut Space, Steady, &mut Effects)) {
        let mut effects = Effects::default();
        act(&mut self.members[index].space, self.now, &mut effects);
        for (to, note) in effects.notes {
            let recipients = (0..self.members.len()).filter(|&other| to.is_none_or(|to| to == Self::id(other)));
            self.in_flight.extend(recipients.map(|other| (index, other, note.clone())));
        }
        for find in effects.finds {
            assert_eq!(self.members[index].search.take(), Some(find.search));
            self.members[index].in_hand = Some(find);
        }
    }

    fn deliver_one(&mut self) {
        let (from, to, note) = self.in_flight.swap_remove(self.random.random_range(0..self.in_flight.len()));
        let is_cut = self.members[from].is_cut_off || self.members[to].is_cut_off || self.random.random_bool(0.02);
        if self.random.random_bool(0.05) {
            self.in_flight.push((from, to, note.clone()));
        }
        if !(self.members[to].is_dead || from != to && is_cut) {
            self.act(to, |space, now, effects| space.hear(Self::id(from), note, now, effects));
        }
    }

    fn let_take(&mut self, index: usize) {
        let times_out = self.random.random_bool(0.02);
        if let Some(Find { tuple, receipt, .. }) = self.members[index].in_hand.take() {
            self.act(index, |space, _, effects| space.searches.verdict(receipt.unwrap(), !times_out, effects));
            if let (Data::List(fields), false) = (tuple, times_out) {
                self.taken.push(fields[1].as_f64().unwrap() as i64);
            }
        } else if let Some(search) = self.members[index].search.take_if(|_| times_out) {
            self.members[index].space.searches.give_up(search);
        } else if self.members[index].search.is_none() {
            self.searches += 1;
            let search = *self.members[index].search.insert(self.searches);
            self.act(index, |space, now, effects| space.searches.begin(search, any_job(), true, now, effects).unwrap());
        }
    }

    fn step(&mut self, step: u32) {
        self.now = self.now.plus(0.01);
        for _ in 0..self.in_flight.len().min(40) {
            self.deliver_one();
        }
        for index in (0..self.members.len()).filter(|&index| !self.members[index].is_dead).collect::<Vec<_>>() {
            let member = &mut self.members[index];
            member.is_cut_off ^= self.random.random_bool(if member.is_cut_off { 0.004 } else { 0.0005 });
            if step.is_multiple_of(10) {
                self.act(index, |space, now, effects| space.tick(now, effects));
            }
            if index > 0 && self.random.random_bool(0.7) {
                self.let_take(index);
            }
        }
    }
}

#[test]
fn ten_thousand_tuples_are_each_taken_once_through_loss_partitions_and_a_death() {
    let member = |_| Member { space: Space::default(), search: None, in_hand: None, is_cut_off: false, is_dead: false };
    let (members, random) = ((0..5).map(member).collect(), Pcg64::seed_from_u64(6));
    let mut it =
        Simulation { members, in_flight: Vec::new(), random, now: Steady(0.0), searches: 0, taken: Vec::new() };
    for number in 0..10_000 {
        it.act(number as usize % 2, |space, _, effects| space.store.write(job(number), effects).unwrap());
    }
    let left =
        |it: &Simulation| it.members.iter().map(|member| member.space.store.counts()).any(|counts| counts != (0, 0));
    let (mut death, mut step) = (None, 0);
    while left(&it) {
        step += 1;
        assert!(step < 1_000_000, "only {} were taken", it.taken.len());
        it.step(step);
        // It dies at the worst moment: a tuple is set aside for it, has arrived, and has not reached its task.
        let debts: usize = (0..2).map(|index| it.members[index].space.store.owed_by(Simulation::id(4))).sum();
        if death.is_none() && it.taken.len() > 3000 && it.members[4].in_hand.is_some() && debts == 1 {
            (it.members[4].is_dead, death) = (true, Some(step));
        }
        if death.is_some_and(|death| step == death + 500) {
            (0..2).for_each(|index| {
                it.act(index, |space, _, effects| space.store.reclaim_from(Simulation::id(4), effects))
            });
        }
    }
    it.taken.sort_unstable();
    assert!(death.is_some() && it.taken.iter().copied().eq(0..10_000));
}
