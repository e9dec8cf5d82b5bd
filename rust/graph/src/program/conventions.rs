//! What the declarations of functions with neither body nor model show: `decoder_new` pairs with `decoder_free`.

use super::Context;
use catapult_ir::{Attribute, EntityId, Function, Type};
use rustc_hash::{FxHashMap, FxHashSet};

const MAKING: &[&str] = &[
    "new", "create", "open", "alloc", "allocate", "malloc", "calloc", "dup", "strdup", "clone", "copy", "make", "init",
];
const DESTROYING: &[&str] =
    &["free", "destroy", "delete", "release", "close", "dispose", "dealloc", "unref", "cleanup"];
/// A function with one of these words in its name may well hold on to a buffer.
const KEEPING: &[&str] = &[
    "set", "add", "put", "push", "insert", "append", "register", "attach", "queue", "enqueue", "submit", "async",
    "start", "take",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Convention {
    /// Returns a new object. Unless an attribute says so, the library may keep it too.
    Constructor { is_declared: bool },
    /// Releases this parameter.
    Destructor { param: u32 },
}

/// The words of `png_create_read_struct` or `XML_ParserCreate`, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(name.len() + 4);
    let mut was_lower = false;
    for letter in name.chars() {
        spaced.extend((was_lower && letter.is_ascii_uppercase()).then_some('_'));
        spaced.push(letter.to_ascii_lowercase());
        was_lower = letter.is_ascii_lowercase();
    }
    spaced.split(['_', ':']).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// What a constructor and its destructor share: the name up to the verb, or without it, and the struct.
fn subjects(name: &str, verbs: &[&str], record: &str) -> Vec<String> {
    let mut words = words(name);
    let Some(verb) = words.iter().position(|word| verbs.contains(&word.as_str())) else { return Vec::new() };
    // In `png_create_info` the object comes after the verb, and in `decoder_new_from_file` before it.
    let is_qualified =
        words.get(verb + 1).is_some_and(|next| ["from", "with", "for", "ex", "full"].contains(&next.as_str()));
    if is_qualified {
        words.truncate(verb)
    } else {
        drop(words.remove(verb))
    }
    [words.join("_"), format!("struct {record}")]
        .into_iter()
        .filter(|subject| !subject.is_empty() && subject != "struct ")
        .collect()
}

/// Whether the name says that the function may keep or release what it is given.
pub(crate) fn suggests_keeping(name: &str) -> bool {
    words(name).iter().any(|word| [KEEPING, DESTROYING, MAKING].iter().any(|verbs| verbs.contains(&word.as_str())))
}

/// As `stack_push` does.
pub(crate) fn suggests_storing(name: &str) -> bool {
    words(name).iter().any(|word| ["add", "push", "insert", "append", "enqueue"].contains(&word.as_str()))
}

/// Whether a reader takes a function of this name for a release, as in `freeaddrinfo` or `window_destroy`.
pub fn suggests_releasing(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    DESTROYING.iter().any(|verb| name.contains(verb))
}

/// As `value_take_boxed` does, even through a pointer to `const`.
pub(crate) fn suggests_taking(name: &str) -> bool {
    words(name).iter().any(|word| ["take", "adopt"].contains(&word.as_str()))
}

impl<'a> Context<'a> {
    pub fn convention(&self, id: EntityId) -> Option<Convention> {
        self.conventions.get(&id).copied()
    }

    pub(super) fn find_conventions(&self) -> FxHashMap<EntityId, Convention> {
        let is_unseen = |&(id, function): &(EntityId, &Function)| {
            function.body.is_none() && function.ownership.is_empty() && self.model(id, function.params.len()).is_none()
        };
        let ids = self.entities();
        let unseen: Vec<_> = ids.filter_map(|id| Some((id, self.function(id)?))).filter(is_unseen).collect();
        let name = |id| self.program.symbol(id).display.as_str();
        let mut conventions = FxHashMap::default();
        let mut destructors: FxHashMap<String, Vec<EntityId>> = FxHashMap::default();
        for &(id, function) in &unseen {
            if let [object] = &function.params[..]
                && object.ty == Type::Pointer
            {
                let subjects = subjects(name(id), DESTROYING, &object.declared.record);
                subjects.into_iter().for_each(|subject| destructors.entry(subject).or_default().push(id));
            }
        }
        let mut paired = FxHashSet::default();
        for &(id, function) in unseen.iter().filter(|(_, function)| !function.result.points_to_const) {
            let subjects =
                if destructors.is_empty() { Vec::new() } else { subjects(name(id), MAKING, &function.result.record) };
            let partners: Vec<_> = subjects.iter().filter_map(|subject| destructors.get(subject)).flatten().collect();
            let is_sized = function.attributes.iter().any(|attribute| matches!(attribute, Attribute::AllocSize { .. }));
            if !partners.is_empty() || function.returns_fresh || is_sized {
                conventions.insert(id, Convention::Constructor { is_declared: false });
                paired.extend(partners.into_iter().copied());
            }
            for attribute in &function.attributes {
                let Attribute::ReleasedBy { function: destructor, param } = attribute else { continue };
                conventions.insert(id, Convention::Constructor { is_declared: true });
                let named = unseen.iter().filter(|(other, _)| self.program.symbol(*other).name == *destructor);
                conventions.extend(named.map(|&(other, _)| (other, Convention::Destructor { param: *param })));
            }
        }
        for id in paired {
            conventions.entry(id).or_insert(Convention::Destructor { param: 0 });
        }
        conventions
    }
}
