//! The loop that runs instructions.

use super::memory::{State, block, copy, write};
use super::note::note;
use super::trap::Trap;
use super::{MAX_STEPS, Op, Program, Routine, tag};
use crate::model::interval::apply;
use crate::model::types::Type;
use crate::model::{ClockId, ClockSet, Effects, Fault, trace};

impl Routine {
    /// The value of an expression, unless it takes more than `steps`.
    pub fn evaluate(
        &self,
        stack: &mut Vec<i32>,
        state: &[i32],
        select: &[i32],
        steps: i64,
    ) -> Result<i32, Fault> {
        self.start(stack, state, select, steps)
    }

    /// Runs an update.
    pub fn perform(
        &self,
        stack: &mut Vec<i32>,
        state: &mut [i32],
        select: &[i32],
        effects: &mut Effects,
    ) -> Result<(), Fault> {
        self.start(stack, (state, effects), select, MAX_STEPS).map(drop)
    }

    #[inline(always)]
    fn start(
        &self,
        stack: &mut Vec<i32>,
        state: impl State,
        select: &[i32],
        steps: i64,
    ) -> Result<i32, Fault> {
        let program =
            self.program.get().expect("no routine is handed out before its compiler finishes");
        if stack.len() < program.stack {
            stack.resize(program.stack, 0);
        }
        if trace::is_on() {
            return run_traced(program, self.entry, stack, state, select, steps);
        }
        run::<false>(program, self.entry, stack, state, select, steps)
    }
}

#[cold]
#[inline(never)]
fn run_traced(
    program: &Program,
    entry: u32,
    stack: &mut [i32],
    state: impl State,
    select: &[i32],
    steps: i64,
) -> Result<i32, Fault> {
    run::<true>(program, entry, stack, state, select, steps)
}

impl Program {
    /// The value of the code at `entry`, which reads no state.
    pub(super) fn evaluate(&self, entry: u32, steps: i64) -> Result<i32, Fault> {
        run::<false>(self, entry, &mut vec![0; self.stack], &[][..], &[], steps)
    }
}

#[inline(always)]
fn run<const TRACED: bool>(
    program: &Program,
    entry: u32,
    stack: &mut [i32],
    mut state: impl State,
    select: &[i32],
    mut steps: i64,
) -> Result<i32, Fault> {
    let (ops, table) = (program.ops.as_slice(), program.constants.as_slice());
    let mut next = entry as usize;
    let mut frame = 0;
    macro_rules! register {
        ($register:expr) => {
            stack[frame + $register as usize]
        };
    }
    macro_rules! sum {
        ($base:expr, $index:expr) => {
            $base.wrapping_add_signed(register!($index))
        };
    }
    macro_rules! address {
        ($operand:expr) => {
            if $operand >= tag::HELD { register!($operand - tag::HELD) as u32 } else { $operand }
        };
    }
    macro_rules! jump_if {
        ($condition:expr, $jump:expr) => {
            if $condition {
                next = $jump as usize;
            }
        };
    }
    let trap = loop {
        let op = &ops[next];
        next += 1;
        steps -= 1;
        if TRACED {
            note(*op, program, state.cells(), stack, frame);
        }
        match *op {
            Op::Constant { to, value } => register!(to) = value,
            Op::Move { to, from } => register!(to) = register!(from),
            Op::Select { to, index } => register!(to) = select[index as usize],
            Op::Cell { to, cell } => register!(to) = state.cells()[cell as usize],
            Op::CellAt { to, base, index } => {
                register!(to) = state.cells()[sum!(base, index) as usize]
            }
            Op::TableAt { to, base, index } => register!(to) = table[sum!(base, index) as usize],
            Op::LocalAt { to, base, index } => register!(to) = register!(sum!(base, index)),
            Op::AnyAt { to, base, index } => {
                register!(to) = block(sum!(base, index), 1, state.cells(), table, stack)[0]
            }
            Op::SetCell { cell, from } => state.store(cell, register!(from)),
            Op::SetCellTo { cell, value } => state.store(cell, value),
            Op::SetCellAt { base, index, from } => state.store(sum!(base, index), register!(from)),
            Op::SetLocalAt { base, index, from } => register!(sum!(base, index)) = register!(from),
            Op::SetAnyAt { base, index, from } => {
                write(sum!(base, index), register!(from), &mut state, stack)
            }
            Op::LocalAddress { to, slot } => {
                register!(to) = (tag::STACK + frame as u32).wrapping_add(slot) as i32
            }
            Op::Add { to, a, b } => register!(to) = register!(a).wrapping_add(register!(b)),
            Op::AddConstant { to, a, value } => register!(to) = register!(a).wrapping_add(value),
            Op::Binary { operator, to, a, b } => {
                match apply(operator, register!(a), register!(b)) {
                    Ok(value) => register!(to) = value,
                    Err(why) => break Trap::Undefined(why),
                }
            }
            Op::BinaryConstant { operator, to, a, value } => {
                match apply(operator, register!(a), value) {
                    Ok(value) => register!(to) = value,
                    Err(why) => break Trap::Undefined(why),
                }
            }
            Op::Limit { to, first, added, subtracted } => {
                let terms = &stack[frame + first as usize..][..(added + subtracted) as usize];
                match limit(terms, added as usize) {
                    Ok(value) => register!(to) = value,
                    Err(trap) => break trap,
                }
            }
            Op::Check { a, window } => {
                if !window.contains(register!(a)) {
                    break Trap::Outside(register!(a), window.interval());
                }
            }
            Op::Scale { to, a, window, stride } => {
                let index = register!(a);
                if !window.contains(index) {
                    break Trap::Outside(index, window.interval());
                }
                register!(to) = index.wrapping_sub(window.low).wrapping_mul(stride as i32);
            }
            Op::Copy { target, source, length } => {
                steps -= i64::from(length / 4);
                copy(address!(target), address!(source), length, &mut state, table, stack);
            }
            Op::CheckBlock { source, ty } => {
                let ty = &program.types[ty as usize];
                steps -= i64::from(ty.cells());
                let values = block(address!(source), ty.cells(), state.cells(), table, stack);
                if let Some(trap) = Trap::of_misfit(values, ty) {
                    break trap;
                }
            }
            Op::Reset { slot, ty } => {
                let ty = &program.types[ty as usize];
                steps -= i64::from(ty.cells() / 4);
                reset(&mut stack[frame + slot as usize..][..ty.cells() as usize], ty);
            }
            Op::SetClock { clock, source, value } => state.set_clock(ClockSet {
                clock: ClockId(register!(clock) as u32),
                source: source.map(|source| ClockId(register!(source) as u32)),
                value: register!(value),
            }),
            Op::Jump { jump } => next = jump as usize,
            Op::JumpIf { a, window, jump } => jump_if!(window.contains(register!(a)), jump),
            Op::JumpIfCell { cell, window, jump } => {
                jump_if!(window.contains(state.cells()[cell as usize]), jump)
            }
            Op::JumpIfOrder { orders, a, b, jump } => {
                jump_if!(orders >> (register!(a).cmp(&register!(b)) as i8 + 1) & 1 != 0, jump);
            }
            Op::JumpIfSame { same, a, b, length, jump } => {
                steps -= i64::from(length / 4);
                let a = block(address!(a), length, state.cells(), table, stack);
                let b = block(address!(b), length, state.cells(), table, stack);
                // Most structs are short and differ early, which a call to `memcmp` would not repay.
                jump_if!(a.iter().zip(b).all(|(a, b)| a == b) == same, jump);
            }
            Op::Tick | Op::Call { .. } if steps < 0 => break Trap::Steps,
            Op::Tick => {}
            Op::Call { jump, frame: inner } => {
                register!(inner - 2) = next as i32;
                register!(inner - 1) = frame as i32;
                frame += inner as usize;
                next = jump as usize;
            }
            Op::Return { from } => {
                let result = register!(from);
                next = std::mem::replace(&mut stack[frame - 2], result) as usize;
                frame = stack[frame - 1] as usize;
            }
            Op::Halt { from } => return Ok(register!(from)),
            Op::Fail(failure) => break Trap::Failed(failure),
        }
    };
    Err(program.fault(trap, entry, next - 1, frame, stack))
}

#[cold]
fn limit(terms: &[i32], added: usize) -> Result<i32, Trap> {
    let total = |terms: &[i32]| terms.iter().copied().map(i64::from).sum::<i64>();
    let value = total(&terms[..added]) - total(&terms[added..]);
    i32::try_from(value.max(i32::MIN.into())).map_err(|_| Trap::Limit(value))
}

#[inline(never)]
fn reset(slots: &mut [i32], ty: &Type) {
    if ty.admits_zero() {
        slots.fill(0);
    } else {
        (0..).zip(slots).for_each(|(offset, slot)| *slot = ty.default_at(offset));
    }
}
