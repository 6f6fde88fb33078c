//! Compiles users' effects to a native library, and asks it questions.

use std::ffi::c_void;
use std::path::Path;

use sdf_design::plugin::{Question, SYMBOL, Serve};
use sdf_design::{Platform, Problem};
use serde::de::DeserializeOwned;

use crate::check::portability::{Inspection, not_narrowed};
use crate::support::{Diagnostic, Length, Observer, Result};
use crate::toolchain::{Program, Target, Toolchain, UserFile};

/// A loaded library. It stays loaded, since kernels hold addresses in it.
#[derive(Clone, Copy)]
pub struct Library(Serve);

/// A library, with what the user should know of the code in it.
pub struct Built {
    pub library: Library,
    pub warnings: Vec<Diagnostic>,
    /// The names of the statics that those warn of.
    pub statics: Vec<String>,
}

impl Library {
    pub fn build(files: &[UserFile], platform: Platform, observer: &dyn Observer) -> Result<Built> {
        let toolchain = Toolchain::new(Target::Native, observer)?;
        let _step = observer.start("Compiling your effects", Length::Short);
        let compile =
            |user_files| toolchain.compile(&Program { main: root(files), linker_script: String::new(), user_files });

        let inspection = Inspection::of(files, platform);
        let is_rewritten =
            files.iter().zip(&inspection.native_files).any(|(old, new)| old.source.text != new.source.text);
        let mut warnings = inspection.warnings.clone();
        let path = match compile(&inspection.native_files) {
            // A mistake is then reported in the user's own words, and code that only the rewriting broke still runs.
            Err(failure) if is_rewritten => {
                warnings.push(not_narrowed(files, failure));
                compile(files)?
            }
            outcome => outcome?,
        };

        let binary = std::fs::read(&path).map_err(|error| Diagnostic::io("read", &path, &error))?;
        let (statics, of_statics): (Vec<_>, Vec<_>) = inspection.kernel_statics(&binary, files).into_iter().unzip();
        warnings.extend(of_statics);
        Ok(Built { library: Library::load(&path)?, warnings, statics })
    }

    fn load(path: &Path) -> Result<Library> {
        // SAFETY: the library is the one just compiled, and `root` gives its function this type. What the user's own
        // code does is as trusted as the graph that names it.
        let loaded = unsafe {
            libloading::Library::new(path)
                .and_then(|library| Box::leak(Box::new(library)).get(SYMBOL.as_bytes()).map(|serve| *serve))
        };
        loaded.map(Library).map_err(|error| {
            Diagnostic::new(format!("cannot load your compiled effects: {error}"))
                .help("set SDF_ALLOC_CACHE to a folder from which programs may run")
        })
    }

    pub fn ask<T: DeserializeOwned>(self, question: &Question) -> Result<T, Problem> {
        unsafe extern "C" fn keep(answer: *mut c_void, bytes: *const u8, length: usize) {
            // SAFETY: `answer` is the vector below, and the library passes a live slice.
            unsafe { (*answer.cast::<Vec<u8>>()).extend(std::slice::from_raw_parts(bytes, length)) }
        }
        let (question, mut answer) = (serde_json::to_vec(question).unwrap_or_default(), Vec::<u8>::new());
        // SAFETY: both pointers outlive the call.
        unsafe { (self.0)(question.as_ptr(), question.len(), keep, (&raw mut answer).cast()) };
        serde_json::from_slice(&answer).unwrap_or_else(|error| {
            Err(Problem::new(
                "",
                format!("the effect's answer cannot be read: {error}"),
                "keep every number in it finite",
            ))
        })
    }
}

fn root(files: &[UserFile]) -> String {
    let modules: String =
        files.iter().map(|file| format!("#[path = {:?}] pub mod {};\n", file.relative_path(), file.module)).collect();
    let entry = |file: &UserFile, name: &str| format!("Entry::of::<{}::{name}>(),", file.module);
    let entries: String =
        files.iter().flat_map(|file| file.effects.iter().map(move |name| entry(file, &name.text))).collect();
    format!(
        "use sdf_design::{{expansion::Entry, plugin}};
         {modules}
         #[unsafe(no_mangle)]
         unsafe extern \"C\" fn {SYMBOL}(question: *const u8, length: usize, reply: plugin::Reply, context: *mut std::ffi::c_void) {{
             unsafe {{ plugin::serve(&[{entries}], question, length, reply, context) }}
         }}"
    )
}
