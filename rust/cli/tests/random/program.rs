//! Small C programs: interleaved lives of heap blocks, correct but for an occasional slip.
//!
//! No helper is faulty by itself, so what is wrong with a program is just what running its entry point shows.

use fastrand::Rng;

use crate::conditions::Condition;

pub const PRELUDE: &str = "struct pair { int *first, *second; };\n";
/// How many of each kind of function with no body an open program may call.
pub const EXTERNALS: usize = 3;
const SLOTS: [&str; 4] = ["p", "q", "s.first", "s.second"];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Takes its integers as parameters and calls only the allocator, so that it can be run.
    Closed,
    /// Takes its integers from `source0()`, … and passes values to `sink0(int)`, … and `keep0(int *)`, ….
    Open,
}

#[derive(Clone, Copy)]
enum Action {
    Allocate,
    Use,
    UseUnlessNull,
    Free,
    FreeAndClear,
    Clear,
    CopyTo(&'static str),
    PointAtLocal,
    Return,
    CallExternal,
}

struct Step {
    guard: Condition,
    action: Action,
    slot: &'static str,
}

pub struct Program {
    pub name: String,
    /// Marks each dereference with `AT`, and the variables that can hold a block with `WATCH`.
    pub instrumented: String,
}

impl Program {
    pub fn generate(seed: u64, kind: Kind) -> Program {
        let mut rng = Rng::with_seed(seed);
        let steps = plan(&mut rng, kind);
        let name = format!("program{seed}");
        let (parameters, inputs) = match kind {
            Kind::Closed => ("int x, int y", "a = x & 31, b = (y & 31) - 16".into()),
            Kind::Open => {
                ("void", format!("a = source{}(), b = source{}()", rng.usize(..EXTERNALS), rng.usize(..EXTERNALS)))
            }
        };
        let mut writer = Writer { rng, name: &name, helpers: Vec::new() };
        let body: String = steps.iter().map(|step| format!("    {}\n", writer.statement(step))).collect();
        let instrumented = format!(
            "{}void {name}({parameters})\n{{\n    int {inputs}, local = 0;\n    int *p = NULL, *q = NULL;\n    \
             struct pair s = {{NULL, NULL}};\n    WATCH(p, q, s);\n{body}}}\n",
            writer.helpers.concat()
        );
        Program { name, instrumented }
    }

    /// What the analyzer sees.
    pub fn plain(&self) -> String {
        self.instrumented.replace("    WATCH(p, q, s);\n", "").replace("*AT(", "*(")
    }
}

fn plan(rng: &mut Rng, kind: Kind) -> Vec<Step> {
    let mut slots = SLOTS;
    rng.shuffle(&mut slots);
    let mut lives: Vec<Vec<Step>> = slots.chunks(2).take(rng.usize(1..=2)).map(|pair| life(rng, pair)).collect();
    if kind == Kind::Open {
        let call = |_| Step { guard: Condition::random(rng), action: Action::CallExternal, slot: slots[0] };
        lives.push((0..4).map(call).collect());
    }
    let mut steps = Vec::new();
    while !lives.is_empty() {
        let chosen = rng.usize(..lives.len());
        steps.push(lives[chosen].remove(0));
        lives.retain(|life| !life.is_empty());
    }
    for _ in 0..rng.usize(..3) {
        let (position, slot) = (rng.usize(..steps.len()), steps[rng.usize(..steps.len())].slot);
        let guard = steps[position].guard.clone();
        let strays =
            [Action::Use, Action::UseUnlessNull, Action::Free, Action::Clear, Action::PointAtLocal, Action::Return];
        if rng.bool() {
            steps[position].guard = guard.slipped(rng);
        } else {
            let guard = guard.and(&Condition::random(rng));
            steps.insert(position + 1, Step { guard, action: rng.choice(strays).unwrap(), slot });
        }
    }
    steps
}

/// A block is allocated, perhaps gets an alias, and is freed either early or late, with uses while it lives.
fn life(rng: &mut Rng, slots: &[&'static str]) -> Vec<Step> {
    let live = if rng.bool() { Condition::Always } else { Condition::random(rng) };
    let early = if rng.bool() { Condition::random(rng) } else { Condition::random(rng).and(&Condition::random(rng)) };
    let late = live.and(&early.not());
    let names = &slots[..rng.usize(1..=2)];
    let mut steps = vec![Step { guard: live.clone(), action: Action::Allocate, slot: slots[0] }];
    if let [slot, alias] = *names {
        steps.push(Step { guard: Condition::Always, action: Action::CopyTo(alias), slot });
    }
    let first_use =
        if rng.bool() { (live.clone(), Action::Use) } else { (Condition::random(rng), Action::UseUnlessNull) };
    let first_free = (live.and(&early), if rng.bool() { Action::Free } else { Action::FreeAndClear });
    for (guard, action) in [first_use, first_free, (late.clone(), Action::Use), (late, Action::Free)] {
        steps.push(Step { guard, action, slot: names[rng.usize(..names.len())] });
    }
    steps
}

struct Writer<'a> {
    rng: Rng,
    name: &'a str,
    helpers: Vec<String>,
}

impl Writer<'_> {
    fn helper(&mut self, result: &str, parameters: &str, body: &str) -> String {
        let name = format!("{}_helper{}", self.name, self.helpers.len());
        self.helpers.push(format!("static {result} {name}({parameters})\n{{\n    {body}\n}}\n"));
        name
    }

    fn guarded(&mut self, guard: &Condition, statement: String) -> String {
        let test = guard.text(&mut self.rng);
        match guard {
            Condition::Always => statement,
            _ if self.rng.u8(..5) > 0 => format!("if ({test}) {{ {statement} }}"),
            _ => format!(
                "if ({}(a, b)) {{ {statement} }}",
                self.helper("int", "int a, int b", &format!("return {test};"))
            ),
        }
    }

    /// The step in line, or in a helper that reaches the slot by value, through an out-parameter or as a field.
    fn statement(&mut self, Step { guard, action, slot }: &Step) -> String {
        use Action::*;
        let (parameter, inner, argument) = match (self.rng.u8(..5), action, slot.strip_prefix("s.")) {
            (0 | 1, ..) | (_, CopyTo(_) | PointAtLocal | Return, _) => {
                let statement = self.action(*action, slot, true);
                return self.guarded(guard, statement);
            }
            (2, Use | UseUnlessNull | Free | CallExternal, _) => ("int *it", "it".into(), slot.to_string()),
            (3, _, Some(field)) => ("struct pair *it", format!("it->{field}"), "&s".into()),
            _ => ("int **it", "*it".into(), format!("&{slot}")),
        };
        let parameters = format!("{parameter}, int a, int b");
        let statement = self.action(*action, &inner, false);
        let body = self.guarded(guard, statement);
        let mut callee = self.helper("void", &parameters, &body);
        if self.rng.u8(..4) == 0 {
            callee = self.helper("void", &parameters, &format!("{callee}(it, a, b);"));
        }
        format!("{callee}({argument}, a, b);")
    }

    fn action(&mut self, action: Action, slot: &str, is_in_entry: bool) -> String {
        let access = if self.rng.bool() { format!("*AT({slot}) = a;") } else { format!("*AT({slot}) += 1;") };
        let external = self.rng.usize(..EXTERNALS);
        match action {
            Action::Allocate => {
                let give_up = if is_in_entry && self.rng.u8(..4) == 0 { "return;" } else { "abort();" };
                self.allocation(slot, give_up)
            }
            Action::Use => access,
            Action::UseUnlessNull => format!("if ({slot}) {access}"),
            Action::Free => format!("free({slot});"),
            Action::FreeAndClear => format!("free({slot}); {slot} = NULL;"),
            Action::Clear => format!("{slot} = NULL;"),
            Action::CopyTo(alias) => format!("{alias} = {slot};"),
            Action::PointAtLocal => format!("{slot} = &local;"),
            Action::Return => "return;".into(),
            Action::CallExternal => match self.rng.u8(..5) {
                0 => format!("keep{external}({slot});"),
                1 | 2 => format!("sink{external}(a);"),
                _ => format!("sink{external}(b);"),
            },
        }
    }

    fn allocation(&mut self, slot: &str, give_up: &str) -> String {
        match self.rng.u8(..3) {
            0 => format!("{slot} = malloc(sizeof(int)); if (!{slot}) {give_up} *AT({slot}) = 0;"),
            1 => {
                let make = self.helper("int *", "void", "return calloc(1, sizeof(int));");
                format!("{slot} = {make}(); if ({slot} == NULL) {give_up}")
            }
            _ => {
                let body = "int *made = calloc(1, sizeof(int)); if (!made) return -1; *out = made; return 0;";
                format!("if ({}(&{slot}) < 0) {give_up}", self.helper("int", "int **out", body))
            }
        }
    }
}
