//! Finds the runs of ops with which loops count, and lets one op do the work of each.
//!
//! Only the first op of a run is replaced. Where the values are not small integers, the short cut does what that op
//! did and the rest follow as before. So no op changes its number, and a jump may still land inside a run.

use super::{Code, Literal, Op, Operator};

pub(super) fn add_to(code: &mut Code) {
    for start in 0..code.ops.len() {
        if let Some(short_cut) = short_cut(&code.ops[start..], &code.literals) {
            code.ops[start] = short_cut;
        }
    }
}

fn short_cut(ops: &[Op], literals: &[Literal]) -> Option<Op> {
    if let [Op::Slot(left), Op::Slot(right), Op::Operate(Operator::Less, _), Op::JumpIf(to), ..] = *ops {
        return Some(Op::JumpIfLess { left, right, to });
    }
    let [read, Op::Literal(literal), Op::Operate(Operator::Add, _), ref rest @ ..] = *ops else { return None };
    let Literal::Integer(by) = literals[literal as usize] else { return None };
    let by = i32::try_from(by).ok()?;
    let keeps_sum = matches!(rest.first()?, Op::Duplicate);
    match (read, *rest.get(usize::from(keeps_sum))?) {
        (Op::Slot(slot), Op::SetSlot(set)) if slot == set => Some(Op::IncreaseSlot { slot, by, keeps_sum }),
        (Op::Captured(index), Op::SetCaptured(set)) if index == set => {
            Some(Op::IncreaseCaptured { index, by, keeps_sum })
        }
        _ => None,
    }
}
