//! What the statements of a model say of sizes.

use super::access::Access;
use super::strings::Before;
use super::{Block, Checker, SizeDoubt, variables};
use crate::effects::sizes::{Input, Purpose, Text};
use crate::event::Subject;
use crate::graph::sizes::{Array, Call, ModelCall};
use crate::value::flow::leaves;
use crate::value::{Trail, translate};
use catapult_solver::Term;
use catapult_spec::{Arguments, Characters, Condition, Effect, Expr, Size};
use smallvec::SmallVec;

/// One modelled call, and the lengths that its strings had before it.
struct Application<'c, 'a> {
    call: &'c Call<'a>,
    modelled: &'c ModelCall<'a>,
    lengths: SmallVec<[(Expr, Term); 2]>,
    /// What it has written last, and how many bytes if that is a constant.
    written: Option<(Term, Option<i64>)>,
}

impl Application<'_, '_> {
    fn argument(&self, index: u32) -> Option<Term> {
        self.call.arguments.get((self.modelled.hidden + index) as usize).copied()
    }

    fn place(&self, place: &Expr) -> Option<Term> {
        match *place {
            Expr::Argument(index) => self.argument(index),
            Expr::Result => Some(self.modelled.result),
            _ => None,
        }
    }

    fn writes(&self, index: u32) -> bool {
        self.modelled.model.statements.iter().any(|statement| match statement.effect {
            Effect::Writes { to, .. } => self.indices(to).contains(&index),
            Effect::Fills { to, .. }
            | Effect::FillsWide { to, .. }
            | Effect::Copies { to: Expr::Argument(to), .. }
            | Effect::Text { to: Expr::Argument(to), .. } => to == index,
            _ => false,
        })
    }

    fn purpose(&self, index: u32) -> Purpose {
        let mut effects = self.modelled.model.statements.iter().map(|statement| &statement.effect);
        match effects.any(|effect| matches!(*effect, Effect::Sends(sent) if sent == index)) {
            _ if self.writes(index) => Purpose::Plain,
            true => Purpose::Sent,
            false => Purpose::Source,
        }
    }

    fn before(&self) -> Before<'_> {
        Before { spot: self.call.spot, state: &self.modelled.before, journal: self.call.changes.start }
    }

    fn indices(&self, arguments: Arguments) -> std::ops::Range<u32> {
        match arguments {
            Arguments::One(index) => index..index + 1,
            Arguments::From(first) => first..(self.call.arguments.len() as u32).saturating_sub(self.modelled.hidden),
            Arguments::Pointee(_) | Arguments::Element { .. } => 0..0,
        }
    }
}

impl Call<'_> {
    pub(super) fn arrays_of(&self, position: u32) -> &[Array] {
        self.arrays.iter().find(|known| known.0 == position).map_or(&[], |known| &known.1)
    }
}

impl Checker<'_, '_> {
    pub(super) fn check_call(&mut self, call: &Call) {
        self.journal = call.changes.start;
        let Some(modelled) = &call.model else {
            self.note_look(&call.arguments, call.made.clone());
            return self.check_sites(call);
        };
        let mut application = Application { call, modelled, lengths: SmallVec::new(), written: None };
        for statement in &modelled.model.statements {
            self.apply(&mut application, &statement.when, &statement.effect);
        }
    }

    fn apply(&mut self, application: &mut Application, when: &Condition, effect: &Effect) {
        let call = application.call;
        match effect {
            Effect::Pure => self.note_look(&call.arguments, call.made.clone()),
            Effect::Reads(from) => {
                application.indices(*from).for_each(|index| _ = self.touch(application, when, index, None));
            }
            Effect::Writes { to, bytes } => {
                application.indices(*to).for_each(|index| self.write(application, when, index, bytes.as_ref()));
            }
            Effect::Fills { to, bytes, .. } | Effect::FillsWide { to, bytes, .. } => {
                self.write(application, when, *to, Some(bytes))
            }
            Effect::Copies { to: Expr::Argument(to), from, bytes: Some(bytes) } => {
                self.touch(application, when, *from, Some(bytes));
                let input = application.argument(*from).and_then(|from| self.input_at(from));
                self.write(application, when, *to, Some(bytes));
                if let (Some(input), Some((pointer, bytes @ Some(_)))) = (input, application.written) {
                    self.receive(pointer, bytes, input, Term::FALSE);
                }
            }
            Effect::Receives(place) => {
                let Some(pointer) = application.place(place) else { return };
                let bytes = application.written.filter(|written| written.0 == pointer).and_then(|written| written.1);
                self.receive(pointer, bytes, self.input_here(call, None), call.made.start);
            }
            Effect::Sends(index) => _ = self.touch(application, when, *index, None),
            Effect::Measures(index) => self.measure_argument(application, *index, Characters::Narrow),
            Effect::Size(size) => self.apply_size(application, when, size),
            _ => {}
        }
    }

    fn input_here(&self, call: &Call, doubt: Option<SizeDoubt>) -> Input {
        Input { trail: Trail::from_buf([self.graph.frame(call.spot.inst)]), doubt, buffer: None }
    }

    fn apply_size(&mut self, application: &mut Application, when: &Condition, size: &Size) {
        let (call, result) = (application.call, application.modelled.result);
        match size {
            Size::Block(bytes) => self.make_block(application, when, bytes),
            Size::Spans { argument, bytes } => _ = self.touch(application, when, *argument, Some(bytes)),
            Size::MeasuresWide(argument) => self.measure_argument(application, *argument, Characters::Wide),
            Size::Ends { place, characters, length } => {
                let (when, length) = (self.condition(application, when), self.expression(application, length));
                if let Some(pointer) = application.place(place).filter(|_| when == Term::TRUE) {
                    let string = Text { pointer, characters: *characters };
                    self.set_length(call.spot.guard, call.changes.end, string, length);
                    if *characters == Characters::Narrow && matches!(place, Expr::Argument(_)) {
                        self.note_copied_text(call, &application.modelled.before, pointer, length);
                    }
                }
            }
            Size::Inputs { to, text } => {
                let text = text.and_then(|index| application.argument(index));
                let doubt =
                    text.and_then(|text| self.input_at(text).map_or(Some(SizeDoubt::MaybeTrusted), |it| it.doubt));
                let buffer = text.and_then(|text| self.input_at(text)?.buffer);
                let input = Input { buffer, ..self.input_here(call, doubt) };
                match to {
                    None => {
                        let numbers = variables(self.terms(), &[result]);
                        self.outside.numbers.extend(numbers.into_iter().map(|number| (number, input.clone())));
                    }
                    Some(to) => {
                        for pointer in application.indices(*to).filter_map(|index| application.argument(index)) {
                            self.receive(pointer, Some(1), input.clone(), call.made.start);
                        }
                    }
                }
            }
        }
    }

    fn measure_argument(&mut self, application: &Application, index: u32, characters: Characters) {
        let values = &self.graph.values;
        let mut own = variables(&values.terms, &[application.modelled.result]);
        own.retain(|variable| application.call.made.contains(variable) && values.terms.width(*variable) > 8);
        if let (Some(pointer), &[length]) = (application.argument(index), &own[..]) {
            self.measure(application.before(), Text { pointer, characters }, length);
        }
    }

    fn make_block(&mut self, application: &mut Application, when: &Condition, bytes: &Expr) {
        let values = &self.graph.values;
        let mut bases = leaves(&values.terms, application.modelled.result);
        bases.retain(|base| values.is_resource(*base));
        let [base] = bases[..] else { return };
        let factors = match bytes {
            Expr::Mul(count, size) => [count, size].map(|factor| self.amount(application, factor)),
            _ => [self.amount(application, bytes), self.number(1)],
        };
        let subject = match bytes {
            Expr::Argument(index) => Subject::Operand((application.modelled.hidden + index + 1) as u16),
            _ => Subject::Unnamed,
        };
        let when = Some(self.condition(application, when));
        self.add_block(application.call.spot, Block { base, factors, when }, &[], subject);
    }

    fn write(&mut self, application: &mut Application, when: &Condition, index: u32, bytes: Option<&Expr>) {
        if let Some((pointer, bytes)) = self.touch(application, when, index, bytes) {
            self.overwrite(pointer);
            application.written = Some((pointer, bytes.and_then(|bytes| self.terms().as_signed(bytes))));
        }
    }

    /// Checks an access through an argument, and returns its pointer and length.
    fn touch(
        &mut self,
        application: &mut Application,
        when: &Condition,
        index: u32,
        bytes: Option<&Expr>,
    ) -> Option<(Term, Option<Term>)> {
        let (call, position) = (application.call, application.modelled.hidden + index);
        let (pointer, when) = (application.argument(index)?, self.condition(application, when));
        (when != Term::FALSE).then_some(())?;
        let bytes = bytes.map(|bytes| self.amount(application, bytes));
        let (subject, inner) = (Subject::Operand(position as u16 + 1), Trail::new());
        let access =
            Access { spot: call.spot, pointer, bytes, when, inner, subject, purpose: application.purpose(index) };
        self.check(&access, call.arrays_of(position));
        Some((pointer, bytes))
    }

    /// As [`Self::expression`], where a `size_t` of 32 bits is not negative.
    fn amount(&mut self, application: &mut Application, expr: &Expr) -> Term {
        let (amount, bits) = (self.expression(application, expr), self.pointer_bits.min(64));
        let narrow = self.terms().resize(amount, bits, false);
        self.terms().resize(narrow, 64, false)
    }

    fn expression(&mut self, application: &mut Application, expr: &Expr) -> Term {
        self.find_lengths(application, expr);
        let meanings = self.meanings(application);
        translate::expression(&mut self.graph.values, expr, &meanings)
    }

    fn condition(&mut self, application: &mut Application, condition: &Condition) -> Term {
        match condition {
            Condition::True => return Term::TRUE,
            Condition::Compare(_, left, right) => {
                [left, right].into_iter().for_each(|side| self.find_lengths(application, side))
            }
            Condition::Not(inner) => _ = self.condition(application, inner),
            Condition::And(left, right) | Condition::Or(left, right) => {
                [left, right].into_iter().for_each(|side| _ = self.condition(application, side));
            }
        }
        let meanings = self.meanings(application);
        translate::condition(&mut self.graph.values, condition, &meanings)
    }

    fn meanings<'m>(&mut self, application: &'m Application) -> impl Fn(&Expr) -> Option<Term> + use<'m> {
        let pointer_bytes = self.number(i64::from(self.pointer_bits / 8));
        let (arguments, lengths) = (&application.call.arguments[..], &application.lengths[..]);
        let (hidden, result) = (application.modelled.hidden, application.modelled.result);
        move |name| match *name {
            Expr::Argument(index) => arguments.get((hidden + index) as usize).copied(),
            Expr::Result => Some(result),
            Expr::PointerBytes => Some(pointer_bytes),
            _ => lengths.iter().find(|known| known.0 == *name).map(|known| known.1),
        }
    }

    fn find_lengths(&mut self, application: &mut Application, expr: &Expr) {
        match expr {
            Expr::Add(left, right) | Expr::Sub(left, right) | Expr::Mul(left, right) | Expr::BitAnd(left, right) => {
                [left, right].into_iter().for_each(|side| self.find_lengths(application, side));
            }
            &Expr::Length(index, characters) if application.lengths.iter().all(|known| known.0 != *expr) => {
                let length = self.length_of_argument(application, index, characters);
                application.lengths.extend(length.map(|length| (expr.clone(), length)));
            }
            &Expr::Printed(index) => {
                let arguments = application.call.arguments.get((application.modelled.hidden + index) as usize..);
                let length = self.printed_length(application.before(), arguments.unwrap_or_default());
                application.lengths.extend(length.map(|length| (expr.clone(), length)));
            }
            _ => {}
        }
    }

    fn length_of_argument(&mut self, application: &Application, index: u32, characters: Characters) -> Option<Term> {
        let pointer = application.argument(index)?;
        Some(self.length_of(application.before(), Text { pointer, characters }))
    }
}
