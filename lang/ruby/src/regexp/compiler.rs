//! Makes instructions of a regular expression's tree.

use std::collections::HashMap;

use fancy_regex::{Absent, BacktrackingControlVerb, Expr, LookAround};
use regex_syntax::hir::{Class, HirKind};

use super::{Instruction, Pattern};

/// A count such as `{1000}` is spelt out, and so is a call of a group, to this depth.
const MOST_INSTRUCTIONS: usize = 100_000;
const DEEPEST_CALLS: usize = 19;
const MOST_CLASSES: usize = 5000;

type Compiled = Result<(), String>;

pub(super) fn compile(source: &str) -> Result<Pattern, String> {
    let tree = Expr::parse_tree(source).map_err(|error| error.to_string())?;
    let mut groups = vec![&tree.expr];
    find_groups(&tree.expr, &mut groups);
    let mut group_names = vec![None; groups.len()];
    for (name, named) in &tree.named_groups {
        named.iter().for_each(|&group| group_names[group] = Some(name.clone()));
    }
    let (instructions, classes, registers) = (Vec::new(), Vec::new(), 2 * groups.len());
    let pattern = Pattern { instructions, classes, group_names, registers, looks_at_groups: false };
    let numbers = groups.iter().zip(0..).map(|(&body, number)| (std::ptr::from_ref(body), number)).collect();
    let mut compiler =
        Compiler { pattern, groups, numbers, classes: HashMap::new(), calls: Vec::new(), scopes: 0, work: 0 };
    compiler.group(0)?;
    compiler.emit(Instruction::Succeed);
    Ok(compiler.pattern)
}

/// Their bodies, in the order of their numbers.
fn find_groups<'t>(expr: &'t Expr, groups: &mut Vec<&'t Expr>) {
    if let Expr::Group(body) = expr {
        groups.push(body);
    }
    expr.children_iter().for_each(|child| find_groups(child, groups));
}

struct Compiler<'t> {
    pattern: Pattern,
    groups: Vec<&'t Expr>,
    numbers: HashMap<*const Expr, usize>,
    /// What matches each single character that has been met, by how that is written.
    classes: HashMap<String, Vec<Instruction>>,
    /// The groups that are being called.
    calls: Vec<usize>,
    /// How many look-arounds, atomic groups and conditions are open.
    scopes: usize,
    work: usize,
}

impl Compiler<'_> {
    fn expression(&mut self, expr: &Expr) -> Compiled {
        self.check_size()?;
        let instruction = match expr {
            Expr::Empty | Expr::DefineGroup { .. } => return Ok(()),
            Expr::Literal { val, casei: false } => {
                self.pattern.instructions.extend(val.chars().map(Instruction::Character));
                return Ok(());
            }
            Expr::Literal { .. } | Expr::Any { .. } | Expr::Delegate { .. } => {
                let mut written = String::new();
                expr.to_str(&mut written, 0);
                return self.characters(&written);
            }
            Expr::GeneralNewline { .. } => {
                return self.atomic(|this| {
                    this.either(2, |this, way| this.characters([r"\r\n", r"[\n-\r\x{85}\x{2028}\x{2029}]"][way]))
                });
            }
            Expr::Concat(parts) => return parts.iter().try_for_each(|part| self.expression(part)),
            Expr::Alt(ways) => return self.either(ways.len(), |this, way| this.expression(&ways[way])),
            Expr::Group(body) => return self.group(self.numbers[&std::ptr::from_ref(&**body)]),
            Expr::Repeat { child, lo, hi, greedy } => {
                let may_be_empty = Self::lengths(child, 0).0 == 0;
                return self.repeat((*lo, *hi), *greedy, may_be_empty, &|this| this.expression(child));
            }
            Expr::LookAround(body, kind) => return self.look_around(body, *kind),
            Expr::AtomicGroup(body) => return self.atomic(|this| this.expression(body)),
            Expr::Conditional { condition, true_branch, false_branch } => {
                return self.choose(
                    |this| this.expression(condition),
                    |this| this.expression(true_branch),
                    false_branch,
                );
            }
            Expr::Absent(Absent::Repeater(absent)) => {
                return self.repeat((0, usize::MAX), true, false, &|this| {
                    this.look_around(absent, LookAround::LookAheadNeg).and_then(|()| this.characters("(?s:.)"))
                });
            }
            Expr::SubroutineCall(group) if self.calls.iter().filter(|&call| call == group).count() < DEEPEST_CALLS => {
                self.calls.push(self.existing(*group)?);
                return self.group(*group).map(|()| _ = self.calls.pop());
            }
            Expr::SubroutineCall(_) | Expr::BacktrackingControlVerb(BacktrackingControlVerb::Fail) => Instruction::Fail,
            Expr::Assertion(assertion) => Instruction::Assert(*assertion),
            Expr::Backref { group, casei } => {
                Instruction::Again { group: self.looked_at(*group)?, ignores_case: *casei }
            }
            Expr::BackrefExistsCondition { group, relative_recursion_level: None } => {
                Instruction::HasMatched { group: self.looked_at(*group)? }
            }
            Expr::KeepOut => Instruction::SavePosition(0),
            Expr::ContinueFromPreviousMatchEnd => Instruction::AtStartOfSearch,
            _ => return Err("it uses a feature that is left out".into()),
        };
        self.emit(instruction);
        Ok(())
    }

    fn group(&mut self, number: usize) -> Compiled {
        // The whole match can call itself, and its start is not that of the call.
        if number == 0 {
            let is_called = !self.calls.is_empty();
            self.pattern.instructions.extend((!is_called).then_some(Instruction::SavePosition(0)));
            self.expression(self.groups[0])?;
            self.pattern.instructions.extend((!is_called).then_some(Instruction::SavePosition(1)));
            return Ok(());
        }
        let start = self.save(Instruction::SavePosition);
        self.expression(self.groups[number])?;
        self.emit(Instruction::CloseGroup { group: number as u32, start });
        Ok(())
    }

    fn existing(&self, group: usize) -> Result<usize, String> {
        if group < self.groups.len() { Ok(group) } else { Err(format!("it has no group {group}")) }
    }

    fn looked_at(&mut self, group: usize) -> Result<u32, String> {
        self.pattern.looks_at_groups = true;
        self.existing(group).map(|group| group as u32)
    }

    /// For a class or some letters, as `regex-syntax` reads them.
    fn characters(&mut self, written: &str) -> Compiled {
        if !self.classes.contains_key(written) {
            let tree = regex_syntax::parse(written).map_err(|error| error.to_string())?;
            let parts = if let HirKind::Concat(parts) = tree.kind() { parts } else { std::slice::from_ref(&tree) };
            let mut instructions = Vec::new();
            for part in parts {
                match part.kind() {
                    HirKind::Empty => {}
                    HirKind::Literal(text) => {
                        instructions.extend(String::from_utf8_lossy(&text.0).chars().map(Instruction::Character));
                    }
                    HirKind::Class(Class::Unicode(class)) => {
                        instructions.push(Instruction::Class(self.pattern.classes.len() as u32));
                        self.pattern.classes.push(class.clone());
                    }
                    HirKind::Class(Class::Bytes(class)) if class.ranges().is_empty() => {
                        instructions.push(Instruction::Fail)
                    }
                    _ => return Err(format!("{written} is left out")),
                }
            }
            self.classes.insert(written.into(), instructions);
        }
        self.pattern.instructions.extend(&self.classes[written]);
        Ok(())
    }

    fn either(&mut self, ways: usize, way: impl Fn(&mut Self, usize) -> Compiled) -> Compiled {
        let mut ends = Vec::new();
        for index in 0..ways {
            let fork = (index + 1 < ways).then(|| self.emit(Instruction::Fail));
            way(self, index)?;
            if let Some(fork) = fork {
                ends.push(self.emit(Instruction::Fail));
                self.fork_at(fork, true);
            }
        }
        let end = Instruction::Jump(self.here());
        ends.into_iter().for_each(|jump| self.pattern.instructions[jump as usize] = end);
        Ok(())
    }

    fn repeat(
        &mut self,
        (least, most): (usize, usize),
        is_greedy: bool,
        may_be_empty: bool,
        body: &dyn Fn(&mut Self) -> Compiled,
    ) -> Compiled {
        let pass = |this: &mut Self| this.check_size().and_then(|()| body(this));
        (0..least).try_for_each(|_| pass(self))?;
        if most < usize::MAX {
            let mut forks = Vec::new();
            for _ in least..most {
                forks.push(self.emit(Instruction::Fail));
                pass(self)?;
            }
            forks.into_iter().for_each(|fork| self.fork_at(fork, is_greedy));
            return Ok(());
        }
        let fork = self.emit(Instruction::Fail);
        let start = may_be_empty.then(|| self.save(Instruction::SavePosition));
        pass(self)?;
        if let Some(register) = start {
            self.emit(Instruction::JumpIfAt { register, to: self.here() + 2 });
        }
        self.emit(Instruction::Jump(fork));
        self.fork_at(fork, is_greedy);
        Ok(())
    }

    fn atomic(&mut self, body: impl FnOnce(&mut Self) -> Compiled) -> Compiled {
        let forks = self.save(Instruction::SaveForks);
        self.scopes += 1;
        body(self)?;
        self.scopes -= 1;
        self.emit(Instruction::Cut(forks));
        Ok(())
    }

    fn choose(
        &mut self,
        condition: impl FnOnce(&mut Self) -> Compiled,
        then: impl FnOnce(&mut Self) -> Compiled,
        otherwise: &Expr,
    ) -> Compiled {
        let mut fork = 0;
        self.atomic(|this| {
            fork = this.emit(Instruction::Fail);
            condition(this)
        })?;
        then(self)?;
        let end = self.emit(Instruction::Fail);
        self.pattern.instructions[fork as usize] =
            Instruction::Fork { first: fork + 1, second: end + 1, is_free: false };
        self.expression(otherwise)?;
        self.pattern.instructions[end as usize] = Instruction::Jump(self.here());
        Ok(())
    }

    fn look_around(&mut self, body: &Expr, kind: LookAround) -> Compiled {
        let look = |this: &mut Self| {
            let position = this.save(Instruction::SavePosition);
            if matches!(kind, LookAround::LookAhead | LookAround::LookAheadNeg) {
                return this.expression(body).map(|()| _ = this.emit(Instruction::RestorePosition(position)));
            }
            this.repeat(Self::lengths(body, 0), false, false, &|this| {
                this.emit(Instruction::Back);
                Ok(())
            })?;
            this.expression(body).map(|()| _ = this.emit(Instruction::AtPosition(position)))
        };
        if matches!(kind, LookAround::LookAhead | LookAround::LookBehind) {
            return self.atomic(look);
        }
        let fail = |this: &mut Self| this.expression(&Expr::BacktrackingControlVerb(BacktrackingControlVerb::Fail));
        self.choose(look, fail, &Expr::Empty)
    }

    /// The fewest and the most characters that it may match, or looser bounds.
    fn lengths(expr: &Expr, depth: usize) -> (usize, usize) {
        let inner = |expr| Self::lengths(expr, depth + 1);
        match expr {
            _ if depth > 16 => (0, usize::MAX),
            Expr::Empty | Expr::Assertion(_) | Expr::LookAround(..) | Expr::KeepOut => (0, 0),
            Expr::Any { .. } | Expr::Delegate { .. } => (1, 1),
            Expr::Literal { val, .. } => (val.chars().count(), val.chars().count()),
            Expr::Group(body) => inner(body),
            Expr::AtomicGroup(body) => inner(body),
            Expr::Concat(parts) => {
                parts.iter().map(inner).fold((0, 0), |a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1)))
            }
            Expr::Alt(ways) => ways.iter().map(inner).fold((usize::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1))),
            Expr::Repeat { child, lo, hi, .. } => {
                let (least, most) = inner(child);
                (least.saturating_mul(*lo), most.saturating_mul(*hi))
            }
            _ => (0, usize::MAX),
        }
    }

    /// Makes the instruction at `place` a fork between what follows it and what is yet to be emitted.
    fn fork_at(&mut self, place: u32, prefers_what_follows: bool) {
        let (first, second) = if prefers_what_follows { (place + 1, self.here()) } else { (self.here(), place + 1) };
        self.pattern.instructions[place as usize] = Instruction::Fork { first, second, is_free: self.scopes == 0 };
    }

    /// Emits an instruction with a new register, and gives that.
    fn save(&mut self, instruction: fn(u32) -> Instruction) -> u32 {
        let register = self.pattern.registers as u32;
        self.pattern.registers += 1;
        self.emit(instruction(register));
        register
    }

    fn check_size(&mut self) -> Compiled {
        self.work += 1;
        let size = self.pattern.instructions.len().max(self.work / 4);
        if size > MOST_INSTRUCTIONS
            || self.pattern.classes.len() > MOST_CLASSES
            || self.calls.len() > 10 * DEEPEST_CALLS
        {
            return Err("it is too large".into());
        }
        Ok(())
    }

    fn here(&self) -> u32 {
        self.pattern.instructions.len() as u32
    }

    fn emit(&mut self, instruction: Instruction) -> u32 {
        self.pattern.instructions.push(instruction);
        self.here() - 1
    }
}
