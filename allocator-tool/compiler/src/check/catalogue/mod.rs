//! The effects that a graph can name: the built-in ones, and those in the user's own files.

mod library;

use std::sync::Arc;

use sdf_design::expansion::{Entry, Expansion, Request};
use sdf_design::network::Code;
use sdf_design::plugin::Question;
use sdf_design::{Descriptor, Platform, Problem, Rates, Values};

use library::{Built, Library};

use crate::parse::Name;
use crate::support::{Diagnostic, Observer, Result, Source};
use crate::toolchain::UserFile;

#[derive(Clone)]
pub struct Catalogue {
    pub effects: Vec<Effect>,
    pub user_files: Vec<UserFile>,
    /// Of what in those files may make the sound depend on more than the graph.
    pub warnings: Vec<Diagnostic>,
    /// The names of the statics among that.
    pub statics: Vec<String>,
}

/// An effect or a spectral operation.
#[derive(Clone)]
pub struct Effect {
    pub descriptor: Arc<Descriptor>,
    home: Home,
}

#[derive(Clone, Copy)]
enum Home {
    BuiltIn(Entry),
    User(Library, usize),
}

impl Effect {
    pub fn rates(&self, values: &Values) -> Result<Rates, Problem> {
        match self.home {
            Home::BuiltIn(entry) => (entry.rates)(values),
            Home::User(library, index) => library.ask(&Question::Rates(index, values.clone())),
        }
    }
}

impl Catalogue {
    pub fn built_in() -> Catalogue {
        let effect = |&entry: &Entry| Effect { descriptor: Arc::new((entry.descriptor)()), home: Home::BuiltIn(entry) };
        Catalogue {
            effects: sdf_effects::ALL.iter().map(effect).collect(),
            user_files: Vec::new(),
            warnings: Vec::new(),
            statics: Vec::new(),
        }
    }

    /// The built-in effects and those in `files`, which are compiled if need be.
    pub fn with_user_files(files: Vec<UserFile>, platform: Platform, observer: &dyn Observer) -> Result<Catalogue> {
        let mut catalogue = Self::built_in();
        if files.is_empty() {
            return Ok(catalogue);
        }
        let Built { library, warnings, statics } = Library::build(&files, platform, observer)?;
        let places = files.iter().flat_map(|file| file.effects.iter().map(move |effect| (&file.source, &effect.span)));
        let descriptors: Vec<Descriptor> = library
            .ask(&Question::Describe)
            .map_err(|problem| files[0].source.error(&files[0].source.line(1), problem.cause).help(problem.remedy))?;
        for (index, (descriptor, (source, span))) in descriptors.into_iter().zip(places).enumerate() {
            // The user's wins over a built-in one, so that a new built-in effect breaks no graph.
            let same = |effect: &Effect| {
                effect.descriptor.name == descriptor.name && effect.descriptor.operation == descriptor.operation
            };
            catalogue.effects.retain(|effect| !same(effect) || matches!(effect.home, Home::User(..)));
            if catalogue.effects.iter().any(same) {
                return Err(source
                    .error(span, format!("there is already an effect `{}`", descriptor.name))
                    .help("rename this one"));
            }
            catalogue.effects.push(Effect { descriptor: Arc::new(descriptor), home: Home::User(library, index) });
        }
        Ok(Catalogue { user_files: files, warnings, statics, ..catalogue })
    }

    fn get(&self, name: &str, operation: bool) -> Option<&Effect> {
        self.effects.iter().find(|effect| effect.descriptor.name == name && effect.descriptor.operation == operation)
    }

    /// The effect, or the spectral operation, that `name` names.
    pub fn find(&self, source: &Source, name: &Name, operation: bool) -> Result<Effect> {
        self.get(&name.text, operation).cloned().ok_or_else(|| {
            let what = if operation { "spectral operation" } else { "effect" };
            let known =
                self.effects.iter().map(|effect| &effect.descriptor).filter(|known| known.operation == operation);
            source
                .error(&name.span, format!("there is no {what} `{}`", name.text))
                .suggest(&name.text, known.map(|known| known.name.as_str()))
                .note(r#"`sdf-alloc effects` describes them, and `effects: ["file.rs"]` brings in your own"#)
        })
    }

    /// What designs a node of `effect`, with its settings: the node's spectral operation if it has one.
    fn designer<'a>(&'a self, effect: &'a Effect, request: &'a Request) -> (&'a Effect, &'a Values) {
        let operation =
            request.operation(&effect.descriptor).and_then(|(name, values)| Some((self.get(name, true)?, values)));
        operation.unwrap_or((effect, &request.values))
    }

    /// The user's file whose code designs a node of `effect`, unless built-in code does.
    pub fn file_that_designs(&self, effect: &Effect, request: &Request) -> Option<&UserFile> {
        let Home::User(_, index) = self.designer(effect, request).0.home else { return None };
        self.user_files.iter().flat_map(|file| file.effects.iter().map(move |_| file)).nth(index)
    }

    /// Designs a node of `effect`.
    pub fn design(&self, effect: &Effect, request: &Request) -> Result<Expansion, Problem> {
        let (designer, values) = self.designer(effect, request);
        let (library, index) = match designer.home {
            Home::BuiltIn(entry) => return (entry.design)(&effect.descriptor, values, request),
            Home::User(library, index) => (library, index),
        };
        let node = ((*effect.descriptor).clone(), values.clone(), request.clone());
        let mut expansion: Expansion = library.ask(&Question::Design(index, Box::new(node)))?;
        for part in &mut expansion.parts {
            if let Code::Kernel(kernel) = &mut part.code {
                // Round an operation, it is the built-in transform that writes the outputs.
                kernel.untrusted = !(designer.descriptor.operation && kernel.path.starts_with("sdf_"));
            }
        }
        Ok(expansion)
    }
}
