//! Which model stands for a function.

use super::Context;
use catapult_ir::{EntityId, SymbolKind};
use catapult_spec::{Model, libraries};

impl<'a> Context<'a> {
    /// The model that stands for a call to `callee` with this many arguments.
    pub fn model(&self, callee: EntityId, arguments: usize) -> Option<&'a Model> {
        let has_own_body = self.function(callee).is_some_and(|function| function.body.is_some() && !function.is_system);
        let fits = |model: &Model| {
            let arity = model.arity as usize;
            // A C++ function called `log` or `index` is not the C library's.
            let is_namesake = !model.function.contains("::") && model.function != self.program.symbol(callee).name;
            (arity == arguments || model.is_variadic && arity <= arguments)
                && !(model.is_builtin && (has_own_body || is_namesake))
        };
        let candidates = self.spellings_of(callee).filter_map(|spelling| self.models.get(spelling)).flatten();
        let written = candidates.filter(|(_, model)| fits(model)).max_by_key(|(position, _)| *position);
        written.map(|(_, model)| *model).or_else(|| self.library_models(callee).iter().rfind(|model| fits(model)))
    }

    /// The models of a library's function, or of its pointer to one, such as `xmlFree`.
    pub(crate) fn library_models(&self, id: EntityId) -> &'static [Model] {
        let symbol = self.program.symbol(id);
        let Some(library) = libraries::of_function(&symbol.name) else { return &[] };
        let is_system = match &symbol.kind {
            SymbolKind::Function(function) => function.is_system,
            SymbolKind::Variable(variable) if variable.initializer.is_none() => false,
            _ => return &[],
        };
        let file = self.program.unit_of(id).files.get(symbol.loc.file as usize).filter(|_| symbol.loc.line > 0);
        let is_owned = library.owns(&symbol.name, file.map_or("", |file| &file.path), is_system);
        if is_owned { library.models(&symbol.name) } else { &[] }
    }
}
