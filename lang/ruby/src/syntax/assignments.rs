//! Lowers every form of assignment.

use ruby_prism::{ConstantId, ConstantPathNode, Node as Tree, NodeList};

use super::expressions::cases;
use super::ring_calls::RING_FUNCTIONS;
use super::{Lowered, Lowering, span, text};
use crate::ir::{Call, Kind, Name, Node, Slot, Span, Target};

/// What stands before the `=`.
enum Operator {
    None,
    And,
    Or,
    Method(Name),
}

impl Lowering<'_> {
    pub fn assignment(&mut self, tree: &Tree, at: Span) -> Lowered<Option<Kind>> {
        use Operator::{And, Or};
        let method = |name: ConstantId| Operator::Method(text(name.as_slice()));
        macro_rules! variables {
            ($($plain:ident $and:ident $or:ident $operator:ident)*) => {$(cases! { tree,
                $plain(node) => self.write(node.name(), Operator::None, &node.value(), at)?,
                $and(node) => self.write(node.name(), And, &node.value(), at)?,
                $or(node) => self.write(node.name(), Or, &node.value(), at)?,
                $operator(node) => self.write(node.name(), method(node.binary_operator()), &node.value(), at)?,
            })*};
        }
        variables! {
            as_local_variable_write_node as_local_variable_and_write_node
            as_local_variable_or_write_node as_local_variable_operator_write_node
            as_instance_variable_write_node as_instance_variable_and_write_node
            as_instance_variable_or_write_node as_instance_variable_operator_write_node
            as_class_variable_write_node as_class_variable_and_write_node
            as_class_variable_or_write_node as_class_variable_operator_write_node
            as_global_variable_write_node as_global_variable_and_write_node
            as_global_variable_or_write_node as_global_variable_operator_write_node
            as_constant_write_node as_constant_and_write_node as_constant_or_write_node as_constant_operator_write_node
        }
        macro_rules! accessors {
            ($node:ident: $($attribute:ident $index:ident $operator:expr;)*) => {$(cases! { tree,
                $attribute($node) => {
                    let name = text($node.read_name().as_slice());
                    let mut getter = at.message(self.optional($node.receiver())?, &name, vec![]);
                    getter.skips_nil = $node.is_safe_navigation();
                    self.update(getter, $operator, &$node.value(), at)?
                },
                $index($node) => {
                    let getter = at.message(self.optional($node.receiver())?, "[]", self.arguments($node.arguments())?);
                    self.update(getter, $operator, &$node.value(), at)?
                },
            })*};
        }
        accessors! { node:
            as_call_and_write_node as_index_and_write_node And;
            as_call_or_write_node as_index_or_write_node Or;
            as_call_operator_write_node as_index_operator_write_node method(node.binary_operator());
        }
        cases! { tree,
            as_constant_path_write_node(node) => self.write_path(&node.target(), Operator::None, &node.value(), at)?,
            as_constant_path_or_write_node(node) => self.write_path(&node.target(), Or, &node.value(), at)?,
            as_multi_write_node(node) =>
                at.assign(self.several(&node.lefts(), node.rest(), &node.rights())?, self.node(&node.value())?).kind,
        }
        Ok(None)
    }

    fn slot(&mut self, name: &ConstantId) -> Slot {
        let name = text(name.as_slice());
        match name.as_bytes() {
            [b'@', b'@', ..] => Slot::ClassVariable(name),
            [b'@', ..] => Slot::Instance(name),
            [b'$', ..] => Slot::Global(name),
            _ if name.starts_with(char::is_uppercase) => Slot::Constant(None, name),
            local => Slot::Local(self.variable(local)),
        }
    }

    fn write(&mut self, name: ConstantId, operator: Operator, value: &Tree, at: Span) -> Lowered<Kind> {
        self.refuse_ring_function(&text(name.as_slice()), at)?;
        let (old, target) = (at.node(Kind::Read(self.slot(&name))), Target::Slot(self.slot(&name)));
        Ok(combine(old, target, operator, self.node(value)?, at))
    }

    /// `(scale :e3, :minor)` could no longer be read after `scale = …`, so Sonic Pi refuses that, if spaced this way.
    fn refuse_ring_function(&self, name: &str, at: Span) -> Lowered<()> {
        let end = at.start + name.len() as u32;
        let value = self.source.text().get(end as usize..).and_then(|rest| rest.trim_start().strip_prefix('='));
        if value.is_some_and(|value| value.starts_with(|c: char| c.is_whitespace() || c.is_alphanumeric()))
            && RING_FUNCTIONS.split(' ').any(|function| function == name)
        {
            let message = format!("{name} is a built-in function, and cannot be a variable's name");
            return Err(self.error(Span { end, ..at }, message).with_help(format!("Call it my_{name}, for example.")));
        }
        Ok(())
    }

    fn write_path(&mut self, path: &ConstantPathNode, operator: Operator, value: &Tree, at: Span) -> Lowered<Kind> {
        let target = Target::Slot(self.constant_path(path.parent(), path.name(), at)?);
        Ok(combine(self.node(&path.as_node())?, target, operator, self.node(value)?, at))
    }

    /// `a.b += c` and `a[b] += c`, which work out `a` and `b` once.
    fn update(&mut self, getter: Call, operator: Operator, value: &Tree, at: Span) -> Lowered<Kind> {
        let mut steps = Vec::new();
        let receiver = self.keep(getter.receiver.unwrap_or(at.node(Kind::This)), &mut steps);
        let arguments = self.keep(at.node(Kind::Array(getter.arguments)), &mut steps);
        let call = |name: &str| {
            at.message(Some(at.local(receiver)), name, vec![at.node(Kind::Splat(at.local(arguments).into()))])
        };
        let setter = Target::Setter(call(&format!("{}=", getter.name)).into());
        let update = at.node(combine(at.call(call(&getter.name)), setter, operator, self.node(value)?, at));
        steps.push(if getter.skips_nil {
            at.node(Kind::And(at.local(receiver).into(), update.into()))
        } else {
            update
        });
        Ok(Kind::Sequence(steps))
    }

    pub fn target(&mut self, tree: &Tree) -> Lowered<Target> {
        let at = span(&tree.location());
        cases! { tree,
            as_local_variable_target_node(node) => Target::Slot(self.slot(&node.name())),
            as_required_parameter_node(node) => Target::Slot(self.slot(&node.name())),
            as_instance_variable_target_node(node) => Target::Slot(self.slot(&node.name())),
            as_class_variable_target_node(node) => Target::Slot(self.slot(&node.name())),
            as_global_variable_target_node(node) => Target::Slot(self.slot(&node.name())),
            as_constant_target_node(node) => Target::Slot(self.slot(&node.name())),
            as_constant_path_target_node(node) => Target::Slot(self.constant_path(node.parent(), node.name(), at)?),
            as_call_target_node(node) => {
                let receiver = self.node(&node.receiver())?;
                Target::Setter(at.message(Some(receiver), &text(node.name().as_slice()), vec![]).into())
            },
            as_index_target_node(node) => {
                let receiver = self.node(&node.receiver())?;
                Target::Setter(at.message(Some(receiver), "[]=", self.arguments(node.arguments())?).into())
            },
            as_multi_target_node(node) => {
                self.descend(at, 1)?;
                let several = self.several(&node.lefts(), node.rest(), &node.rights())?;
                self.depth -= 1;
                several
            },
        }
        match tree.as_splat_node().and_then(|splat| splat.expression()) {
            Some(named) => self.target(&named),
            None => Ok(Target::Slot(Slot::Local(self.temporary()))),
        }
    }

    fn several(&mut self, before: &NodeList, rest: Option<Tree>, after: &NodeList) -> Lowered<Target> {
        Ok(Target::Several {
            before: before.iter().map(|tree| self.target(&tree)).collect::<Lowered<_>>()?,
            rest: rest.map(|tree| self.target(&tree).map(Box::new)).transpose()?,
            after: after.iter().map(|tree| self.target(&tree)).collect::<Lowered<_>>()?,
        })
    }
}

fn combine(old: Node, target: Target, operator: Operator, value: Node, at: Span) -> Kind {
    match operator {
        Operator::None => at.assign(target, value).kind,
        Operator::Method(name) => at.assign(target, at.send(old, &name, vec![value])).kind,
        Operator::And => Kind::And(old.into(), at.assign(target, value).into()),
        Operator::Or => {
            let old = match &target {
                // Reading a constant before it is set is an error.
                Target::Slot(Slot::Constant(None, name)) => {
                    at.node(Kind::And(at.node(Kind::Defined(at.constant(name).into())).into(), old.into()))
                }
                _ => old,
            };
            Kind::Or(old.into(), at.assign(target, value).into())
        }
    }
}
