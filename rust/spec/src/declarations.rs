//! What all the specs read so far declare, with later declarations replacing or extending earlier ones.

use crate::alias::Alias;
use crate::syntax::{self, Field, ModelText, Models, Placed, RuleText, SetText, Span, UnreadModel};
use crate::{Container, Error, Model, Source, libraries};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Declarations {
    sources: Vec<Source>,
    /// How many of the first sources are built in.
    builtin_sources: usize,
    pub sets: FxHashMap<String, SetText>,
    pub rules: Vec<RuleText>,
    pub protocols: Vec<crate::Protocol>,
    pub rule_indices: FxHashMap<String, usize>,
    models: Vec<ModelText>,
    unread_models: Vec<UnreadModel>,
    pub containers: Vec<Container>,
    aliases: FxHashMap<String, Vec<Alias>>,
}

impl Declarations {
    pub fn add(&mut self, source: Source, models: Models) -> Result<(), Error> {
        let document = syntax::parse(&source, self.sources.len(), models)?;
        self.sources.push(source);
        self.builtin_sources += usize::from(models != Models::Users);
        document.sets.into_iter().try_for_each(|set| self.add_set(set))?;
        document.protocols.into_iter().try_for_each(|protocol| crate::protocol::declare(self, protocol))?;
        document.rules.into_iter().try_for_each(|rule| self.add_rule(rule))?;
        self.models.extend(document.models);
        self.unread_models.extend(document.unread_models);
        self.containers.extend(document.containers);
        for (function, aliases) in document.aliases {
            self.aliases.entry(function).or_default().extend(aliases);
        }
        Ok(())
    }

    fn add_set(&mut self, set: SetText) -> Result<(), Error> {
        match self.sets.get_mut(&set.name.value) {
            Some(earlier) if set.extends => earlier.items.extend(set.items),
            Some(earlier) if earlier.name.span.file == set.name.span.file => return Err(self.repeated(&set.name)),
            None if set.extends => return Err(self.unknown("set", &set.name, self.sets.keys())),
            _ => drop(self.sets.insert(set.name.value.clone(), set)),
        }
        Ok(())
    }

    fn add_rule(&mut self, mut rule: RuleText) -> Result<(), Error> {
        match self.rule_indices.get(&rule.id.value).map(|&index| &mut self.rules[index]) {
            Some(earlier) if rule.extends => {
                earlier.properties.extend(rule.properties);
                earlier.breaches.extend(rule.breaches);
                earlier.fields.extend(rule.fields);
            }
            Some(earlier) if earlier.id.span.file == rule.id.span.file => return Err(self.repeated(&rule.id)),
            Some(earlier) => {
                // The groups and checker names in users' settings and comments go on meaning this id.
                rule.fields.splice(0..0, earlier.fields.drain(..).filter(|field| matches!(field, Field::Aliases(_))));
                *earlier = rule;
            }
            None if rule.extends => return Err(self.unknown("rule", &rule.id, self.rule_indices.keys())),
            None => {
                self.rule_indices.insert(rule.id.value.clone(), self.rules.len());
                self.rules.push(rule);
            }
        }
        Ok(())
    }

    pub fn is_users(&self, span: Span) -> bool {
        span.file >= self.builtin_sources
    }

    pub fn aliases_of(&self, function: &str) -> &[Alias] {
        self.aliases.get(function).map_or(&[], Vec::as_slice)
    }

    /// A model for each name and alias, but for built-in ones that are not wanted. The user's come last, so that they win.
    pub fn expanded_models(&self, is_wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Model>, Error> {
        let is_needed = |name: &String| is_wanted(name) || self.aliases_of(name).iter().any(|it| is_wanted(&it.name));
        let needed = self.unread_models.iter().filter(|model| model.functions.iter().any(is_needed));
        let read: Vec<_> = needed.map(|model| model.read(&self.sources[model.span.file])).collect::<Result<_, _>>()?;
        let (mut builtin, mut users) = (Vec::new(), Vec::new());
        let mut push = |model: Model| if model.is_builtin { builtin.push(model) } else { users.push(model) };
        for model in read.iter().chain(&self.models).flat_map(ModelText::models) {
            self.aliases_of(&model.function).iter().for_each(|alias| push(alias.model(&model)));
            push(model);
        }
        // A library's models are read only when they are needed, as they are for a user's alias of one.
        let mut aliased: Vec<_> =
            self.aliases.iter().filter(|(_, all)| all.iter().any(|alias| !alias.is_builtin)).collect();
        aliased.sort_unstable_by_key(|(function, _)| *function);
        let inherited = aliased.into_iter().flat_map(|(function, aliases)| {
            let models = libraries::of_function(function).map_or(&[][..], |library| library.models(function));
            models.iter().flat_map(move |model| aliases.iter().map(move |alias| alias.model(model)))
        });
        builtin.extend(inherited);
        builtin.append(&mut users);
        Ok(builtin)
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        self.sources[span.file].error(span.start..span.end, message)
    }

    pub fn unknown<'a, S: AsRef<str> + ?Sized + 'a>(
        &self,
        what: &str,
        name: &Placed<String>,
        known: impl Iterator<Item = &'a S>,
    ) -> Error {
        let mut known: Vec<&str> = known.map(AsRef::as_ref).collect();
        known.sort_unstable();
        self.error(name.span, format!("unknown {what} `{}`", name.value)).suggesting(&name.value, known)
    }

    fn repeated(&self, name: &Placed<String>) -> Error {
        self.error(name.span, format!("`{}` is defined twice in this file", name.value))
            .with_help("to add to it, write `+=`")
    }
}
